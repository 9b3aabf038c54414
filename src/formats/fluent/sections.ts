/**
 * The sections of a Fluent file: `(index (header) (body))`, with hexadecimal integers. In a binary section, 2000 is
 * added to the index for single precision, or 3000 for double, and a line of text follows the body.
 */
import { floatList, integerList } from '../../base/arrays.js';
import { decodeText } from '../../base/input-file.js';
import type { ShapeName } from '../../reference/shapes.js';
import type { MeshBuilder, OpenBlock } from '../builder.js';
import type { Scanner } from '../scanner.js';

const [OPEN, CLOSE, QUOTE, BACKSLASH, HASH] = [...'()"\\#'].map((sign) => sign.charCodeAt(0));
const [DIMENSION, NODES, CELLS, FACES, PERIODIC, CELL_TREE, FACE_TREE] = [2, 10, 12, 13, 18, 58, 59];
/** The machine that wrote the file, and the two lists of the faces that are pieces of others at a non-conformal interface. */
const [MACHINE, INTERFACE_PARENTS, CHILD_FACES] = [4, 61, 62];
const LITTLE_ENDIAN_MACHINE = 60;
/** Added to the type of the faces that Fluent makes by intersecting the two sides of an interface. */
const INTERSECTED = 1000;
const ZONE_NAMES = [39, 45];
const [MIXED, POLYGONAL] = [0, 5];
/** By element type, from 1. */
const CELL_SHAPES: ShapeName[] = ['triangle', 'tetrahedron', 'quadrilateral', 'hexahedron', 'pyramid', 'prism'];

export const POLYHEDRA =
  "Export the mesh from before its conversion to polyhedra, or split the cells with ParaView's Tetrahedralize filter and save them as .vtu.";

export interface Zone {
  id: number;
  first: number;
  last: number;
  /** For faces, the boundary condition. */
  type: number;
}

export interface FaceZone extends Zone {
  /** Whether its faces are pieces of others, from a non-conformal interface. Those may have any number of nodes, or none. */
  isIntersection: boolean;
}

export class Sections {
  dimension = 0;
  /** What the declarations announce, by section. */
  readonly declared = new Map<number, number>();
  readonly points = floatList();
  readonly cellZones: Zone[] = [];
  /** In the order of `faceNodes`. */
  readonly faceZones: FaceZone[] = [];
  /** By zone, the type that stands beside its name. */
  readonly typeWords = new Map<number, string>();
  /** Four for each face, with 0 for none. */
  readonly faceNodes = integerList();
  /** Two for each face, with 0 for none. */
  readonly faceCells = integerList();
  /** Cells that come with their nodes, as meshio writes them. */
  readonly listedCells = new Set<OpenBlock>();
  hasPeriodicFaces = false;
  /** The first and last of each run of faces that are pieces of others. */
  private readonly pieces: { first: number; last: number }[] = [];
  private readonly zonesOfPieces = new Set<number>();
  /** What is wrong with a zone's faces, unless a later section shows that they are such pieces. */
  private readonly faults = new Map<FaceZone, unknown>();
  /** The bytes of a real in this section, or 0 for text. */
  private precision = 0;

  constructor(
    private readonly scanner: Scanner,
    private readonly builder: MeshBuilder,
  ) {
    scanner.separator = CLOSE;
    while (scanner.peek() >= 0) this.readSection();
    for (const zone of this.faceZones)
      zone.isIntersection ||=
        this.zonesOfPieces.has(zone.id) ||
        this.pieces.some(({ first, last }) => first <= zone.first && zone.first <= last);
    for (const [zone, fault] of this.faults) if (!zone.isIntersection) throw fault;
    const nodes = this.declared.get(NODES) ?? 0;
    const faces = this.declared.get(FACES) ?? 0;
    if (builder.nodeCount < nodes || (this.listedCells.size === 0 && this.faceCells.length / 2 < faces))
      scanner.fail('the file holds fewer nodes or faces than it declares', 'It is cut short: copy or export it again.');
  }

  get declaredCells(): number {
    return this.declared.get(CELLS) ?? 0;
  }

  private readSection(): void {
    const { scanner } = this;
    this.expect(OPEN);
    const index = scanner.digits(10);
    scanner.context = `in section ${index}`;
    if (index >= 4000) scanner.fail('Camber does not know this binary form', 'Write the file as text.');
    const kind = index >= 2000 ? index % 1000 : index;
    this.precision = index >= 3000 ? 8 : index >= 2000 ? 4 : 0;
    if (kind === DIMENSION) this.dimension = scanner.digits(10);
    if (this.dimension > 3) scanner.fail(`the dimension is ${this.dimension}, not 2 or 3`);
    if (kind === CELL_TREE || kind === FACE_TREE)
      scanner.fail('the mesh has hanging nodes, from adaption or a hexcore', 'Export a conforming mesh.');
    if (kind === PERIODIC) this.hasPeriodicFaces = true;
    if (ZONE_NAMES.includes(kind)) this.readName();
    if (index === MACHINE && scanner.peek() === OPEN) this.readMachine();
    if (kind === NODES || kind === CELLS || kind === FACES) this.readZone(kind);
    else if (kind === INTERFACE_PARENTS || kind === CHILD_FACES) this.readPieces(kind);
    else if (this.precision > 0) {
      scanner.binary = true;
      this.expect(OPEN);
      this.skipToClose();
      if (scanner.peek() === OPEN && !scanner.skipPast('End of Binary Section')) scanner.endsEarly();
    }
    this.skipToClose();
    scanner.context = '';
  }

  private expect(sign: number): void {
    const { scanner } = this;
    if (scanner.peek() !== sign) scanner.unexpected(`"${String.fromCharCode(sign)}"`, scanner.word() || ')');
    scanner.byte();
  }

  /** Parentheses in strings, and Scheme's characters such as #\(, do not count. */
  private skipToClose(): void {
    const { scanner } = this;
    for (let depth = 1, inString = false, previous = 0; depth > 0; ) {
      const byte = scanner.byte();
      if (byte === BACKSLASH && previous === HASH && !inString) scanner.byte();
      else if (byte === QUOTE && inString && previous === BACKSLASH) inString = !this.closesPath(depth);
      else if (byte === QUOTE) inString = !inString;
      else if (!inString && byte === OPEN) depth++;
      else if (!inString && byte === CLOSE) depth--;
      previous = byte === BACKSLASH && previous === BACKSLASH ? 0 : byte;
    }
  }

  /** Meshers escape nothing in their comments, so a Windows folder there can end in \". */
  private closesPath(depth: number): boolean {
    return depth === 1 && this.scanner.peek() === CLOSE;
  }

  private readMachine(): void {
    this.expect(OPEN);
    this.scanner.littleEndian = this.scanner.digits(10) === LITTLE_ENDIAN_MACHINE;
    this.skipToClose();
  }

  /** The header of section 61 gives the pieces' range, and that of section 62 their zone, in decimal. */
  private readPieces(kind: number): void {
    const { scanner } = this;
    this.expect(OPEN);
    if (kind === INTERFACE_PARENTS) this.pieces.push({ first: scanner.digits(16), last: scanner.digits(16) });
    else this.zonesOfPieces.add(scanner.digits(10));
    this.skipToClose();
    if (scanner.peek() !== OPEN) return;
    scanner.byte();
    scanner.binary ||= this.precision > 0;
    if (this.precision === 0) this.skipToClose();
    else if (!scanner.skipPast('End of Binary Section')) scanner.endsEarly();
  }

  /** `(id type name ...)`, where the id is decimal. */
  private readName(): void {
    const { scanner } = this;
    this.expect(OPEN);
    const id = scanner.digits(10);
    this.typeWords.set(id, scanner.word());
    const name = decodeText(Buffer.from(scanner.word(), 'latin1'));
    this.builder.namesById.set(id, name.replace(/^"(.*)"$/, '$1'));
    this.skipToClose();
  }

  private readZone(kind: number): void {
    const { scanner } = this;
    this.expect(OPEN);
    const header: number[] = [];
    while (scanner.peek() !== CLOSE && header.length < 8) header.push(scanner.digits(16));
    this.expect(CLOSE);
    if (header.length < 3) scanner.fail('the header lacks its zone, first index or last index');
    const [id, first, last, type = 1, form = 0] = header;
    if (last >= 2 ** 31 || last < first - 1) scanner.fail(`the indices from ${first} to ${last} are no range`);
    const zone = { id, first, last, type };
    const hasBody = scanner.peek() === OPEN;
    if (id === 0) {
      this.declared.set(kind, last - first + 1);
      return;
    }
    if (kind === CELLS) this.cellZones.push(zone);
    if (!hasBody) {
      if (kind !== CELLS && last >= first) scanner.fail(`zone ${id} has no data`);
      return;
    }
    scanner.byte();
    scanner.binary ||= this.precision > 0;
    if (kind === NODES) this.readNodes(zone, form || this.dimension);
    else if (kind === FACES) this.readFaces(zone, form);
    else this.readCells(zone, form);
    this.expect(CLOSE);
  }

  private integer(): number {
    return this.precision > 0 ? this.scanner.int32() : this.scanner.digits(16);
  }

  /** Some writers break the line between the parenthesis and the bytes. Then the body is one byte longer. */
  private skipLineBreak(bytes: number): void {
    const { source, position } = this.scanner;
    if (this.precision === 0) return;
    const [head, tail] = [Buffer.alloc(1), Buffer.alloc(8)];
    source.read(head, position);
    source.read(tail, position + bytes);
    if (head[0] === 10 && !/^\)\s*(End|\))/.test(tail.toString('latin1'))) this.scanner.byte();
  }

  private readNodes({ first, last }: Zone, dimension: number): void {
    const { scanner, builder, points, precision } = this;
    if (dimension !== 2 && dimension !== 3) scanner.fail(`the nodes have ${dimension} coordinates, not 2 or 3`);
    this.dimension ||= dimension;
    const count = scanner.claim(last - first + 1, dimension * (precision || 2), 'nodes');
    this.skipLineBreak(count * dimension * precision);
    builder.reserveNodes(count);
    for (let id = first; id <= last; id++) {
      for (let c = 0; c < 3; c++)
        points.push(c === dimension ? 0 : precision ? scanner.real(precision) : scanner.number());
      const { values, length } = points;
      builder.addNode(id, values[length - 3], values[length - 2], values[length - 1]);
    }
  }

  private readFaces(given: Zone, form: number): void {
    const { scanner, faceNodes, faceCells } = this;
    const count = scanner.claim(given.last - given.first + 1, 6, 'faces');
    const zone = { ...given, isIntersection: given.type >= INTERSECTED };
    this.faceZones.push(zone);
    for (let face = 0; face < count; face++) {
      const width = form === MIXED || form === POLYGONAL ? this.integer() : form;
      const isUsual = width >= 2 && width <= 4;
      if (!isUsual && !this.faults.has(zone)) this.faults.set(zone, this.faultOfWidth(zone.first + face, width));
      if (isUsual && !zone.isIntersection) {
        for (let k = 0; k < 4; k++) faceNodes.push(k < width ? this.index(1, 'node') : 0);
        for (let k = 0; k < 2; k++) faceCells.push(this.index(0, 'cell'));
        continue;
      }
      for (let k = 0; k < width + 2; k++) this.integer();
      for (let k = 0; k < 4; k++) faceNodes.push(0);
      for (let k = 0; k < 2; k++) faceCells.push(0);
    }
  }

  /** The error is made now, while the scanner knows the place. */
  private faultOfWidth(face: number, width: number): unknown {
    try {
      return width > 4
        ? this.scanner.fail(`face ${face} has ${width} nodes, so the mesh is polyhedral`, POLYHEDRA)
        : this.scanner.fail(`face ${face} has fewer than 2 nodes`);
    } catch (error) {
      return error;
    }
  }

  private index(least: number, what: string): number {
    const value = this.integer();
    return value >= least && value < 2 ** 31 ? value : this.scanner.fail(`a face refers to ${what} ${value}`);
  }

  /** A mixed zone lists the type of each cell, which its faces tell too. */
  private readCells({ id, first, last }: Zone, form: number): void {
    const { scanner, builder, precision } = this;
    if (precision === 0 && scanner.peek() === CLOSE) return;
    const count = scanner.claim(last - first + 1, 2, 'cells');
    if (form === MIXED) {
      for (let cell = 0; cell < count; cell++) this.integer();
      return;
    }
    const shape = CELL_SHAPES[form - 1] ?? scanner.fail(`zone ${id} is polyhedral`, POLYHEDRA);
    const block = builder.block({ shape, order: 1, serendipity: false });
    const entity = builder.entity(block.dimension, id, []);
    this.skipLineBreak(count * block.width * precision);
    let number = 0;
    for (const { ids } of this.listedCells.add(block)) number += ids.length;
    for (let cell = 0; cell < count; cell++) {
      block.ids.push(++number);
      block.entity.push(entity);
      for (let k = 0; k < block.width; k++)
        block.nodes.push(builder.node(precision === 8 ? scanner.int64() : this.integer(), number));
    }
  }
}
