/** Results go to stdout; progress and notes go to stderr. */

import { createRequire } from 'node:module';
import type { SingleBar } from 'cli-progress';
import { CamberError } from '../src/base/errors.js';
import type { Listener } from '../src/base/progress.js';
import { isFirstRank } from './ranks.js';

/** Shorter runs show no progress. */
const QUIET_MILLISECONDS = 1000;

/** Control characters in a file's names must not reach the terminal. */
export const printable = (text: string): string => text.replace(/[^\P{Cc}\n]/gu, '?');

export class Terminal implements Listener {
  readonly notes: string[] = [];
  /** The files that `write` has written. */
  readonly written = new Set<string>();
  /** By path, why its last write failed. */
  private readonly failures = new Map<string, string>();
  private bar: SingleBar | undefined;
  private stage = '';
  private fraction = 0;
  private logged = '';
  private drawn = 0;
  private readonly timer = setInterval(() => this.draw(), 250).unref();

  constructor(private readonly json: boolean) {}

  readonly onProgress = (stage: string, fraction: number): void => {
    [this.stage, this.fraction] = [stage, fraction];
    this.draw();
  };

  readonly onNote = (message: string): void => {
    this.clear();
    this.notes.push(message);
    if (isFirstRank) process.stderr.write(`Note: ${printable(message)}\n`);
  };

  /** Makes a write whose failure must not cost the result. That is told at once, and the command ends with status 2. */
  readonly write = async (path: string, write: () => Promise<void>): Promise<boolean> => {
    try {
      await write();
      this.written.add(path);
      this.failures.delete(path);
      return true;
    } catch (error) {
      if (!(error instanceof CamberError)) throw error;
      this.clear();
      if (isFirstRank && this.failures.get(path) !== error.message)
        process.stderr.write(`camber: ${printable(error.message)}\n`);
      this.written.delete(path);
      this.failures.set(path, error.message);
      return false;
    }
  };

  /** Prints the result, and sets the exit status. */
  finish(result: object, lines: () => string[], good = true): void {
    this.close();
    // A launcher reports the first rank's status, and would end that rank early if another one failed.
    if (!isFirstRank) return;
    const error = [...this.failures.values()].join(' ');
    const text = (): string => printable([...(error ? [`NOT WRITTEN: ${error}`] : []), ...lines()].join('\n'));
    process.stdout.write(
      `${this.json ? JSON.stringify({ ...result, notes: this.notes, ...(error && { error }) }) : text()}\n`,
    );
    process.exitCode = error ? 2 : good ? 0 : 1;
  }

  close(): void {
    clearInterval(this.timer);
    this.clear();
  }

  private clear(): void {
    this.bar?.stop();
    this.bar = undefined;
  }

  private draw(): void {
    const now = performance.now();
    if (now < QUIET_MILLISECONDS || !this.stage || !isFirstRank) return;
    if (process.stderr.isTTY) {
      if (now - this.drawn < 80) return;
      if (!this.bar) {
        const { SingleBar }: typeof import('cli-progress') = createRequire(import.meta.url)('cli-progress');
        this.bar = new SingleBar({
          format: '{bar} {percentage}%  {duration_formatted}  {stage}',
          barsize: 24,
          clearOnComplete: true,
          linewrap: true,
          fps: 20,
        });
        this.bar.start(1000, 0, { stage: this.stage });
      }
      this.bar.update(Math.round(1000 * this.fraction), { stage: this.stage });
    } else {
      // Without a terminal: a line for each stage, and another every ten seconds.
      if (this.stage === this.logged && now - this.drawn < 10_000) return;
      process.stderr.write(
        `[${(now / 1000).toFixed(1)} s] ${this.stage}${this.fraction > 0 ? ` ${Math.round(100 * this.fraction)}%` : ''}\n`,
      );
      this.logged = this.stage;
    }
    this.drawn = now;
  }
}
