/** A tree with one level for each argument, so that a look-up builds no key. */
interface Branch<Result> {
  next: Map<number | string | boolean, Branch<Result>>;
  made?: { result: Result };
}

/** Remembers the results of a function whose arguments are numbers, strings or named things such as shapes. */
export function memo<Arguments extends (number | string | boolean | { name: string })[], Result>(
  make: (...parts: Arguments) => Result,
): (...parts: Arguments) => Result {
  const root: Branch<Result> = { next: new Map() };
  return (...parts) => {
    let branch = root;
    for (const part of parts) {
      const key = typeof part === 'object' ? part.name : part;
      let next = branch.next.get(key);
      if (!next) {
        next = { next: new Map() };
        branch.next.set(key, next);
      }
      branch = next;
    }
    branch.made ??= { result: make(...parts) };
    return branch.made.result;
  };
}

/** Calls `make` when its result is first needed, and never again. */
export function once<Result>(make: () => Result): () => Result {
  let made: { result: Result } | undefined;
  return () => {
    made ??= { result: make() };
    return made.result;
  };
}
