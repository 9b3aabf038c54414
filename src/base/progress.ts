import { setImmediate } from 'node:timers/promises';

/** How long work talks to its caller. The library itself prints nothing. */
export interface Listener {
  /** Called as a stage begins and advances; `fraction` runs from 0 to 1. */
  onProgress?: (stage: string, fraction: number) => void;
  /** Called as soon as something turns up that the user should know. */
  onNote?: (message: string) => void;
  /** Stops the work soon after it aborts. The call then rejects with its reason. */
  signal?: AbortSignal;
}

/** Runs named stages, announces each and adds up their times. */
export class Stages {
  readonly seconds: Record<string, number> = {};

  constructor(private readonly listener: Listener) {}

  async run<Result>(name: string, work: (advance: Advance) => Result | Promise<Result>): Promise<Result> {
    const began = performance.now();
    const advance: Advance = (fraction) => {
      this.listener.signal?.throwIfAborted();
      this.listener.onProgress?.(name, fraction);
    };
    await setImmediate();
    advance(0);
    const result = await work(advance);
    this.seconds[name] = (this.seconds[name] ?? 0) + (performance.now() - began) / 1000;
    return result;
  }
}

/** Receives the fraction of a stage that is done. */
export type Advance = (fraction: number) => void;

/** Long work lets the event loop turn this often. */
export const LONGEST_BUSY_MILLISECONDS = 30;

/** An `onNote` that passes each message on only once. */
export function withoutRepeats(listener: Listener): (message: string) => void {
  const said = new Set<string>();
  return (message) => {
    if (!said.has(message)) listener.onNote?.(message);
    said.add(message);
  };
}

/** Work that yields wherever it may be interrupted. */
export type Interruptible<Result> = Generator<void, Result>;

/** How long work lets itself be stopped. */
export interface Pace {
  signal?: AbortSignal;
  /** Rejects if the signal has aborted. It is awaited once for each piece of work, so it may be a meeting of all ranks. */
  pause?(): Promise<void>;
}

/** Does the work, and lets the event loop turn meanwhile. */
export async function paced<Result>(work: Interruptible<Result>, { signal, pause }: Pace): Promise<Result> {
  let [step, yielded] = [work.next(), performance.now()];
  for (; !step.done && !signal?.aborted; step = work.next()) {
    if (performance.now() - yielded < LONGEST_BUSY_MILLISECONDS) continue;
    await setImmediate();
    yielded = performance.now();
  }
  await pause?.();
  if (!step.done) throw signal?.reason;
  return step.value;
}
