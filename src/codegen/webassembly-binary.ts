/** The parts of WebAssembly's binary format that any module needs. */

export const [I32, F32, F64, V128, NO_RESULT] = [0x7f, 0x7d, 0x7c, 0x7b, 0x40];
export const [END, CALL, GET, SET, I32_CONST, F64_CONST] = [0x0b, 0x10, 0x20, 0x21, 0x41, 0x44];

/** LEB128, which is signed here. That is also right for the unsigned numbers of the format, only not always shortest. */
export function putLeb(bytes: number[], value: number): number[] {
  for (let rest = value; ; ) {
    const low = rest & 0x7f;
    rest = Math.floor(rest / 128);
    const isLast = rest === (low & 0x40 ? -1 : 0);
    bytes.push(isLast ? low : low | 0x80);
    if (isLast) return bytes;
  }
}

export const leb = (value: number): number[] => putLeb([], value);
export const list = (items: number[][]): number[] => leb(items.length).concat(...items);
export const sized = (bytes: number[]): number[] => leb(bytes.length).concat(bytes);
export const name = (text: string): number[] => sized([...Buffer.from(text)]);

export const functionType = (parameters: number[], results: number[]): number[] => [
  0x60,
  ...sized(parameters),
  ...sized(results),
];

/** In the order in which they stand in a module. */
const SECTION_IDS = { types: 1, imports: 2, functions: 3, tables: 4, exports: 7, elements: 9, bodies: 10 };

/** For each section, the bytes of each of its items. */
export type Sections = Partial<Record<keyof typeof SECTION_IDS, number[][]>>;

export function moduleBytes(sections: Sections): Uint8Array {
  const encoded = Object.entries(SECTION_IDS).map(([section, id]) => {
    const items = sections[section as keyof Sections];
    return items ? [id].concat(sized(list(items))) : [];
  });
  return new Uint8Array([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0].concat(...encoded));
}
