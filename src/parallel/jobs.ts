/** Work that other threads can find by its name. */

/** Each thread calls `prepare` once, and then its result for each piece that it claims. */
export interface Job<Input, Work> extends JobName {
  prepare: (input: Input) => Work;
  /** Whether it looks for closest points. That code is long, and each thread has to optimise it for itself. */
  searchesGeometry?: boolean;
}

export interface JobName {
  /** The URL of the module that defines the job as it loads. A bundle renames exports, so none is relied on. */
  module: string;
  name: string;
}

const jobs = new Map<string, Job<never, unknown>>();

/** `module` is the caller's `import.meta.url`. No two jobs have the same name. */
export function defineJob<Input, Work>(
  module: string,
  name: string,
  prepare: (input: Input) => Work,
  { searchesGeometry = false } = {},
): Job<Input, Work> {
  if (jobs.has(name)) throw new Error(`two jobs are called ${name}`);
  const job = { module, name, prepare, searchesGeometry };
  jobs.set(name, job);
  return job;
}

/** The modules of the jobs that this thread knows. */
export const jobModules = (): string[] => [...new Set([...jobs.values()].map(({ module }) => module))];

/** A worker's way to the job that it was given. */
export async function findJob<Work>({ module, name }: JobName): Promise<Job<unknown, Work>> {
  if (!jobs.has(name)) await import(module);
  return jobs.get(name) as Job<unknown, Work>;
}
