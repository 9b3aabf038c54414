/**
 * Walks the sections of a Medit file. As text, each is a keyword and its numbers. In binary, the file starts with 1 and its version, and
 * each section with its code and the place of the next. Reals have 8 bytes from version 2, places from 3, and integers from 4.
 */

import type { Source } from '../../base/input-file.js';
import type { Listener } from '../../base/progress.js';
import { Scanner } from '../scanner.js';
import { CODES, ELEMENTS } from './keywords.js';

const KNOWN = [...Object.entries(CODES).map(([name, code]) => ({ name, code })), ...ELEMENTS];
const [HASH, SIGNS] = [35, '+-.0123456789'];

export interface Section {
  /** As the format spells it, if it is known. */
  name: string;
  /** -1 for an unknown keyword in a text file. */
  code: number;
}

export class Sections {
  readonly scanner: Scanner;
  /** Of the space, once the file has said it. */
  dimension = 3;
  private version = 0;

  constructor(
    source: Source,
    private readonly listener: Listener,
  ) {
    this.scanner = new Scanner(source);
    const { scanner } = this;
    const head = Buffer.alloc(4);
    source.read(head, 0);
    scanner.littleEndian = head.readInt32LE() === 1;
    scanner.binary = scanner.littleEndian || head.readInt32BE() === 1;
    if (scanner.binary) scanner.int32();
    else if (this.nextWord()?.toLowerCase() !== 'meshversionformatted')
      scanner.fail(
        'it does not start with MeshVersionFormatted',
        head.toString() === 'MFEM'
          ? "This is MFEM's own format: save it as VTK there."
          : "Export it in Medit's format.",
      );
    this.version = this.word32();
    if (this.version < 1 || this.version > 4) scanner.fail(`its version is ${this.version}, and Medit's are 1 to 4`);
  }

  /** What the caller leaves unread of a section is passed over. */
  *[Symbol.iterator](): Generator<Section> {
    const { scanner } = this;
    for (;;) {
      scanner.context = '';
      const word = scanner.binary ? '' : this.nextWord();
      if (word === undefined) return this.endWithoutKeyword();
      const code = scanner.binary ? scanner.int32() : -1;
      const section = KNOWN.find((own) => own.code === code || own.name.toLowerCase() === word.toLowerCase()) ?? {
        name: word || `section ${code}`,
        code,
      };
      if (section.code === CODES.End) return;
      if (!scanner.binary && SIGNS.includes(word[0]))
        scanner.fail(`expected a keyword, found "${word.slice(0, 40)}"`, 'A count before it may be too small.');
      const next = !scanner.binary ? 0 : this.version < 3 ? scanner.int32() >>> 0 : scanner.int64();
      scanner.context = `in ${section.name.slice(0, 40)}`;
      const start = scanner.position;
      if (section.code !== CODES.Dimension) yield section;
      else this.dimension = this.word32();
      if (this.dimension !== 2 && this.dimension !== 3)
        scanner.fail(`the dimension is ${this.dimension}, and must be 2 or 3`);
      if (!scanner.binary && scanner.position === start) this.skipNumbers();
      if (!scanner.binary) continue;
      if (next === 0) return;
      if (next < scanner.position) scanner.fail('the next section is said to start before this one ends');
      if (next > scanner.source.size) scanner.endsEarly();
      scanner.seek(next);
    }
  }

  /** That of a section's lines, each of which has some numbers. */
  count(numbers: number, what: string): number {
    return this.scanner.claim(this.integer(), numbers * (this.scanner.binary ? 4 : 2), what);
  }

  integer(): number {
    return this.scanner.binary && this.version === 4 ? this.scanner.int64() : this.word32();
  }

  /** An integer that has 4 bytes in every version. */
  word32(): number {
    if (this.scanner.binary) return this.scanner.int32();
    this.skipComments();
    return this.scanner.integer();
  }

  real(): number {
    if (this.scanner.binary) return this.scanner.real(this.version === 1 ? 4 : 8);
    this.skipComments();
    return this.scanner.number();
  }

  /** Other programs take such a file too. But one that stops inside a line has lost something. */
  private endWithoutKeyword(): void {
    const { source } = this.scanner;
    const last = Buffer.alloc(1);
    source.read(last, source.size - 1);
    if (last[0] > 32) this.scanner.fail('the file stops without End', 'It is cut short: copy or export it again.');
    this.listener.onNote?.(`${source.name} does not close with End, so it may have been cut short.`);
  }

  private skipComments(): void {
    while (this.scanner.peek() === HASH) this.scanner.skipLine();
  }

  private nextWord(): string | undefined {
    this.skipComments();
    return this.scanner.peek() < 0 ? undefined : this.scanner.word();
  }

  /** A line that starts with a number may go on with words, such as a name. */
  private skipNumbers(): void {
    const { scanner } = this;
    for (this.skipComments(); SIGNS.includes(String.fromCharCode(scanner.peek())); this.skipComments())
      scanner.skipLine();
  }
}
