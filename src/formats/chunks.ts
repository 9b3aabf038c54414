const CHUNK = 1 << 22;

/** Collects text and little-endian binary values, for a writer to hand on in chunks. */
export class Chunks {
  /** It starts small and grows, since a file may have thousands of short arrays, each with its own. */
  private bytes = Buffer.allocUnsafe(256);
  private view = new DataView(this.bytes.buffer, this.bytes.byteOffset);
  private length = 0;

  get full(): boolean {
    return this.length >= CHUNK;
  }

  /** What has been collected. It is overwritten by whatever comes next. */
  take(): Uint8Array {
    const { length } = this;
    this.length = 0;
    return this.bytes.subarray(0, length);
  }

  /** Calls `write` for each item, and hands on the chunks that fill up. */
  *each(items: Int32Array, write: (item: number) => void): Generator<Uint8Array> {
    for (let done = 0; done < items.length; ) {
      done = this.fill(items, done, write);
      if (this.full) yield this.take();
    }
  }

  private fill(items: Int32Array, first: number, write: (item: number) => void): number {
    let k = first;
    while (k < items.length && !this.full) write(items[k++]);
    return k;
  }

  text(text: string): void {
    this.room(3 * text.length);
    this.length += this.bytes.write(text, this.length);
  }

  /** The shortest text that reads back as the same number, then the character `after`. */
  decimal(value: number, after = 32): void {
    this.room(32);
    const { bytes } = this;
    if (value > 0 && value === (value | 0)) {
      let digits = 1;
      for (let rest = value | 0; rest >= 10; rest = (rest / 10) | 0) digits++;
      this.length += digits;
      for (let rest = value | 0, at = this.length; rest > 0; rest = (rest / 10) | 0) bytes[--at] = 48 + (rest % 10);
    } else {
      const text = String(value);
      for (let k = 0; k < text.length; k++) bytes[this.length++] = text.charCodeAt(k);
    }
    bytes[this.length++] = after;
  }

  /** Turns the space after the last number into a line end. */
  endLine(): void {
    this.bytes[this.length - 1] = 10;
  }

  int32(value: number): void {
    this.room(4);
    this.view.setInt32(this.length, value, true);
    this.length += 4;
  }

  int64(value: number): void {
    this.room(8);
    this.view.setUint32(this.length, value >>> 0, true);
    this.view.setInt32(this.length + 4, Math.floor(value / 2 ** 32), true);
    this.length += 8;
  }

  float64(value: number): void {
    this.room(8);
    this.view.setFloat64(this.length, value, true);
    this.length += 8;
  }

  private room(bytes: number): void {
    if (this.length + bytes <= this.bytes.length) return;
    this.bytes = Buffer.concat([this.bytes], 2 * (this.length + bytes));
    this.view = new DataView(this.bytes.buffer, this.bytes.byteOffset);
  }
}
