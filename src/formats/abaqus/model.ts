/** What an input file defines, before its numbers and names are resolved. */

import { floatList, integerList, type List } from '../../base/arrays.js';
import type { Card } from '../../mesh/deck.js';
import type { ElementKind, Fail } from '../builder.js';
import { Numbering } from '../numbering.js';

/** The nodes or elements of one scope: their own numbers, and their indices among those of the whole file. */
export class Numbered {
  readonly ids = floatList();
  readonly indices = integerList();
  private lookUp: ((id: number) => number) | undefined;

  constructor(private readonly what: string) {}

  add(id: number, index: number): void {
    this.ids.push(id);
    this.indices.push(index);
  }

  /** The index, or -1. Only for use once the file has been read. */
  find(id: number, fail: Fail): number {
    this.lookUp ??= new Numbering(this.ids.finish(), fail, this.what).indexOf;
    const at = this.lookUp(id);
    return at < 0 ? -1 : this.indices.values[at];
  }
}

/** Numbers one by one or, if generated, as first, last and step. */
export interface Members {
  among: Numbered;
  generated: boolean;
  values: List<Float64Array>;
}

export interface NamedSet {
  name: string;
  members: Set<Members>;
  /** It serves only to define a surface, or Abaqus/CAE made it for its own use. */
  auxiliary: boolean;
  /** It was named where its nodes or elements were defined. */
  defining: boolean;
  /** The order of its nodes has a meaning. */
  isUnsorted?: boolean;
}

export interface Surface {
  name: string;
  /** `face` counts from 0; without it, the elements themselves or their outer faces are meant. */
  pieces: { members: Members[]; face: number | undefined }[];
}

/** An instance, or the file's top level, which has no name. The maps' keys are in capitals. */
export class Scope {
  readonly nodes = new Numbered('node');
  readonly elements = new Numbered('element');
  readonly sets = { nodes: new Map<string, NamedSet>(), elements: new Map<string, NamedSet>() };
  readonly surfaces: Surface[] = [];
  placement: number[] = [];

  constructor(readonly name: string) {}
}

interface Section {
  scope: Scope;
  type: string;
  kind: ElementKind;
  /** The node numbers of each element, in our order. */
  nodes: List<Float64Array>;
}

export class Model {
  /** The top level comes first. */
  readonly scopes = [new Scope('')];
  readonly points = floatList();
  readonly sections: Section[] = [];
  elementCount = 0;
  /** From Camber's own comments: the group that a set or surface stands for. */
  readonly groups = new Map<string, { dimension: number; id: number; name: string }>();
  cards: Card[] = [];
  readonly skippedTypes = new Set<string>();
  /** Says why the deck cannot be written again. */
  obstacle: string | undefined;

  /** What comes before the names of a scope's groups. */
  prefixOf({ name }: Scope): string {
    return name && this.scopes.length > 2 ? `${name}.` : '';
  }
}

/** Calls `visit` with the index of each member, and returns how many listed ones do not exist. */
export function eachMember(all: Iterable<Members>, fail: Fail, visit: (index: number) => void): number {
  let missing = 0;
  for (const { among, generated, values: list } of all) {
    const values = list.finish();
    const meet = (id: number): boolean => {
      const index = among.find(id, fail);
      if (index >= 0) visit(index);
      return index >= 0;
    };
    if (!generated) for (const id of values) missing += Number(!meet(id));
    for (let at = 0; generated && at < values.length; at += 3) {
      const [first, last, step] = values.subarray(at, at + 3);
      // A range may be far longer than the mesh.
      if ((last - first) / step <= among.ids.length) for (let id = first; id <= last; id += step) meet(id);
      else for (const id of among.ids.finish()) if (id >= first && id <= last && (id - first) % step === 0) meet(id);
    }
  }
  return missing;
}
