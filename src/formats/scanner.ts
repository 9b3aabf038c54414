import { CamberError } from '../base/errors.js';
import { decodeText, type Source } from '../base/input-file.js';
import { formatCount } from '../base/wording.js';
import { decimalValue, HEAD_LIMIT } from './decimal.js';

const WINDOW = 1 << 20;
/** No word or line that a reader asks for is longer than this. */
const LONGEST = 1 << 16;
const NEWLINE = 10;

/** Reads words, numbers and binary values through a moving window, and knows its place for error messages. */
export class Scanner {
  littleEndian = true;
  /** Where in the file's structure we are, such as "in $Nodes". */
  context = '';
  /** Once binary data has been met, places are given in bytes instead of lines. */
  binary = false;
  /** A byte that ends a word or number as white space does, such as a comma. */
  separator = 0;
  /** One byte longer than what it holds, for a zero that stops every scan. */
  private readonly window: Buffer;
  private readonly view: DataView;
  /** The file position of the window's first byte. */
  private base = 0;
  private at = 0;
  private end = 0;

  constructor(readonly source: Source) {
    this.window = Buffer.alloc(Math.min(WINDOW, source.size) + 1);
    this.view = new DataView(this.window.buffer, this.window.byteOffset);
    this.refill();
    if (this.window.toString('hex', 0, 3) === 'efbbbf') this.at = 3;
  }

  get position(): number {
    return this.base + this.at;
  }

  fail(cause: string, remedy = 'Mend that place, or export the file again.'): never {
    const place = this.binary ? `byte ${formatCount(this.position)}` : `line ${this.lineNumber()}`;
    throw new CamberError(`${this.source.name}, ${place}${this.context && ` (${this.context})`}: ${cause}. ${remedy}`);
  }

  /** Refuses a count that the rest of the file is too short to hold, before anything is allocated for it. */
  claim(count: number, leastBytesEach: number, what: string): number {
    const left = this.source.size - this.position;
    if (count < 0) this.fail(`the number of ${what} is negative`);
    if (count * leastBytesEach > left) {
      const cause = `it announces ${formatCount(count)} ${what}, but only ${formatCount(left)} bytes follow`;
      this.fail(cause, 'The file is cut short or damaged: copy or export it again.');
    }
    return count;
  }

  /** Skips white space, and returns the next byte without taking it; -1 at the end of the file. */
  peek(): number {
    for (;;) {
      const { window, end } = this;
      let at = this.at;
      while (at < end && window[at] <= 32) at++;
      this.at = at;
      if (end - at < LONGEST && this.base + end < this.source.size) this.refill();
      else return at < end ? window[at] : -1;
    }
  }

  /** Skips blanks, and tells whether this line has nothing more. */
  atLineEnd(): boolean {
    for (;;) {
      const { window, end } = this;
      let at = this.at;
      while (at < end && window[at] <= 32 && window[at] !== NEWLINE && window[at] !== 13) at++;
      this.at = at;
      if (at < end || this.base + end >= this.source.size) return at >= end || window[at] <= 32;
      this.refill();
    }
  }

  /** Moves to the end of this line, however long it is. */
  skipLine(): void {
    while (!this.atLineEnd()) while (this.window[this.at] > 32) this.at++;
  }

  /** Takes the separator if it comes next on this line, and tells whether it did. */
  takeSeparator(): boolean {
    if (this.atLineEnd() || this.window[this.at] !== this.separator) return false;
    this.at++;
    return true;
  }

  seek(position: number): void {
    if (position >= this.base && position <= this.base + this.end) this.at = position - this.base;
    else {
      [this.base, this.at, this.end] = [position, 0, 0];
      this.refill();
    }
  }

  word(): string {
    if (this.peek() < 0) this.endsEarly();
    const start = this.at;
    while (!this.endsWord(this.window[this.at]) && this.at - start < LONGEST) this.at++;
    return this.window.toString('latin1', start, this.at);
  }

  /** The rest of this line, trimmed. */
  line(): string {
    if (this.end - this.at < LONGEST) this.refill();
    const { window, at: start } = this;
    const limit = Math.min(this.end, start + LONGEST);
    let stop = start;
    while (stop < limit && window[stop] !== NEWLINE && window[stop] !== 13) stop++;
    this.at = Math.min(this.end, stop + (window[stop] === 13 && window[stop + 1] === NEWLINE ? 2 : 1));
    return decodeText(window.subarray(start, stop)).trim();
  }

  integer(): number {
    const first = this.peek();
    const { window } = this;
    const start = first === 45 ? this.at + 1 : this.at;
    let at = start;
    let value = 0;
    for (let digit = window[at] - 48; digit >= 0 && digit <= 9; digit = window[++at] - 48) value = 10 * value + digit;
    if (at > start && at - start < 16 && this.endsWord(window[at])) {
      this.at = at;
      return first === 45 ? -value : value;
    }
    const word = this.word();
    if (!Number.isSafeInteger(parseNumber(word))) this.unexpected('a whole number', word);
    return parseNumber(word);
  }

  /** As `integer`, for the first `count` places of an array. Plain digits, after one blank, take the short way. */
  integers(into: Float64Array, count: number): void {
    const { window } = this;
    for (let k = 0; k < count; k++) {
      const start = this.at + 1;
      let at = start;
      let value = 0;
      for (let digit = window[at] - 48; digit >>> 0 <= 9 && at < start + 9; digit = window[++at] - 48)
        value = (10 * value + digit) | 0;
      if (at > start && at < this.end && window[at] <= 32 && window[start - 1] <= 32) {
        this.at = at;
        into[k] = value;
      } else into[k] = this.integer();
    }
  }

  number(): number {
    const first = this.peek();
    const { window } = this;
    const start = first === 45 ? this.at + 1 : this.at;
    let at = start;
    let head = 0;
    let tail = 0;
    let tailDigits = 0;
    let point = -1;
    for (; ; at++) {
      const digit = window[at] - 48;
      if (digit === -2 && point < 0) point = at;
      else if (!(digit >= 0 && digit <= 9)) break;
      else if (head < HEAD_LIMIT) head = 10 * head + digit;
      else {
        tail = 10 * tail + digit;
        tailDigits++;
      }
    }
    const hasDigits = at - start > (point < 0 ? 0 : 1);
    let decimals = point < 0 ? 0 : at - point - 1;
    // An exponent as C prints it: e or E, a sign and two digits.
    if ((window[at] | 32) === 101 && (window[at + 1] === 43 || window[at + 1] === 45)) {
      const tens = window[at + 2] - 48;
      const units = window[at + 3] - 48;
      if (tens >= 0 && tens <= 9 && units >= 0 && units <= 9) {
        decimals += (window[at + 1] === 45 ? 1 : -1) * (10 * tens + units);
        at += 4;
      }
    }
    const value = hasDigits && this.endsWord(window[at]) ? decimalValue(head, tail, tailDigits, decimals) : Number.NaN;
    if (!Number.isNaN(value)) {
      this.at = at;
      return first === 45 ? -value : value;
    }
    const word = this.word();
    const parsed = parseNumber(word);
    if (!Number.isFinite(parsed)) this.unexpected('a finite number', word);
    return parsed;
  }

  int32(): number {
    return this.view.getInt32(this.take(4), this.littleEndian);
  }

  int64(): number {
    const at = this.take(8);
    const little = this.littleEndian;
    return (
      this.view.getUint32(little ? at : at + 4, little) + 2 ** 32 * this.view.getInt32(little ? at + 4 : at, little)
    );
  }

  /** As `int64`, for the first `count` places of an array. */
  int64s(into: Float64Array, count: number): void {
    if (!this.littleEndian || this.at + 8 * count > this.end) {
      for (let k = 0; k < count; k++) into[k] = this.int64();
      return;
    }
    const { view } = this;
    for (let k = 0, at = this.at; k < count; k++, at += 8)
      into[k] = view.getUint32(at, true) + 2 ** 32 * view.getInt32(at + 4, true);
    this.at += 8 * count;
  }

  float64(): number {
    return this.view.getFloat64(this.take(8), this.littleEndian);
  }

  /** Fills an array straight from the file, from some bytes `ahead` of here, and stays where it is. Tells whether there were enough. */
  peekInto({ buffer, byteOffset, byteLength }: ArrayBufferView, ahead = 0): boolean {
    return this.source.read(new Uint8Array(buffer, byteOffset, byteLength), this.position + ahead) === byteLength;
  }

  /** The next byte, white space or not. */
  byte(): number {
    return this.window[this.take(1)];
  }

  /** A whole number without a sign, in base 10 or 16. Any other character ends it. */
  digits(base: 10 | 16): number {
    this.peek();
    const { window, at: start } = this;
    let [at, value] = [start, 0];
    for (; at - start < 13; at++) {
      const letter = window[at] | 32;
      if (window[at] >= 48 && window[at] <= 57) value = base * value + window[at] - 48;
      else if (base === 16 && letter >= 97 && letter <= 102) value = base * value + letter - 87;
      else break;
    }
    if (at === start || at - start > 12)
      this.unexpected(base === 16 ? 'a hexadecimal number' : 'a whole number', this.word() || ')');
    this.at = at;
    return value;
  }

  /** A floating-point number of 4 or 8 bytes. */
  real(bytes: number): number {
    return bytes === 8 ? this.float64() : this.view.getFloat32(this.take(4), this.littleEndian);
  }

  /** Moves to just after the next `text`, and tells whether there was one. */
  skipPast(text: string): boolean {
    for (;;) {
      const found = this.window.subarray(0, this.end).indexOf(text, this.at, 'latin1');
      if (found >= 0) this.at = found + text.length;
      if (found >= 0 || this.base + this.end >= this.source.size) return found >= 0;
      this.at = Math.max(this.at, this.end - text.length);
      this.refill();
    }
  }

  unexpected(wanted: string, found: string): never {
    return this.fail(`expected ${wanted}, found "${found.slice(0, 40).replace(/[^ -~]/g, '?')}"`);
  }

  endsEarly(): never {
    return this.fail('the file ends too early', 'It is cut short: copy or export it again.');
  }

  private endsWord(byte: number): boolean {
    return byte <= 32 || byte === this.separator;
  }

  private take(bytes: number): number {
    if (this.at + bytes > this.end) {
      this.refill();
      if (bytes > this.end) this.endsEarly();
    }
    this.at += bytes;
    return this.at - bytes;
  }

  private refill(): void {
    if (this.base + this.end >= this.source.size && this.at + 8 <= this.end) return;
    this.base += this.at;
    this.at = 0;
    this.end = this.source.read(this.window.subarray(0, -1), this.base);
    this.window[this.end] = 0;
    if (this.end < Math.min(WINDOW, this.source.size - this.base))
      this.fail('the file shrank while it was read', 'Try again.');
  }

  /** Counted only when needed, to keep it out of the inner loops. */
  private lineNumber(): number {
    const piece = new Uint8Array(this.window.length);
    let line = 1;
    for (let from = 0; from < this.position; from += piece.length) {
      const length = Math.min(this.source.read(piece, from), this.position - from);
      for (let k = 0; k < length; k++) if (piece[k] === NEWLINE) line++;
    }
    return line;
  }
}

/** A decimal number, also with Fortran's exponents (1.5D+03, 1.5-103); NaN for anything else. */
export function parseNumber(word: string): number {
  if (!/^[-+]?\.?\d/.test(word) || /^0[xob]/i.test(word)) return Number.NaN;
  const value = Number(word);
  return Number.isNaN(value) ? Number(word.replace(/[dq]/i, 'e').replace(/(?<=[\d.])(?=[-+]\d)/, 'e')) : value;
}
