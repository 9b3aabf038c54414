/** Writes an open file in the background, so that making its bytes, copying them and storing them all go on at once. */

import { fsync, writeFile } from 'node:fs';
import { promisify } from 'node:util';

const BUFFER_BYTES = 1 << 22;

export class Spool {
  /** One is filled while the other is written. */
  private filling = Buffer.allocUnsafeSlow(BUFFER_BYTES);
  private spare = Buffer.allocUnsafeSlow(BUFFER_BYTES);
  private length = 0;
  private writing: Promise<void> | undefined;
  private storing: Promise<void> | undefined;
  /** The system reports a failure to store only once, so it must not be lost. */
  private failure: unknown;

  constructor(private readonly file: number) {}

  /** Takes a copy. */
  async add(bytes: Uint8Array): Promise<void> {
    for (let done = 0; done < bytes.length; ) {
      const part = bytes.subarray(done, done + BUFFER_BYTES - this.length);
      this.filling.set(part, this.length);
      this.length += part.length;
      done += part.length;
      if (this.length < BUFFER_BYTES) return;
      await this.handOver();
      this.storing ??= this.inBackground(promisify(fsync)(this.file)).then(() => {
        this.storing = undefined;
      });
    }
  }

  /** Waits until everything is on the disk. */
  async finish(): Promise<void> {
    await this.handOver();
    await this.writing;
    await Promise.all([this.inBackground(promisify(fsync)(this.file)), this.storing]);
    if (this.failure) throw this.failure;
  }

  /** Waits until the file may be closed. */
  async settle(): Promise<void> {
    await Promise.all([this.writing, this.storing]);
  }

  private async handOver(): Promise<void> {
    await this.writing;
    if (this.failure) throw this.failure;
    // Given an open file, this goes on from its position.
    this.writing = this.inBackground(promisify(writeFile)(this.file, this.filling.subarray(0, this.length)));
    [this.filling, this.spare, this.length] = [this.spare, this.filling, 0];
  }

  private inBackground(work: Promise<void>): Promise<void> {
    return work.catch((error: unknown) => {
      this.failure ??= error;
    });
  }
}
