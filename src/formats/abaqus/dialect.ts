/** Chooses whether the deck is written, and each element's type, from the solver and from the types that were read. */
import { CamberError } from '../../base/errors.js';
import { analysisKeywords, type Deck, entityKey } from '../../mesh/deck.js';
import type { Mesh } from '../../mesh/mesh.js';
import { nodeCount, serendipityCount } from '../../reference/lattice.js';
import { SHAPES, type ShapeName } from '../../reference/shapes.js';
import type { WriteOptions } from '../format.js';
import { familyOf, kindOf, typeOf } from './element-types.js';

/** The shapes that have inner nodes at order 2. */
const hasInnerNodes = (shape: ShapeName): boolean => /^(quadrilateral|prism|hexahedron)$/.test(shape);
const WITHOUT_QUADRATIC = /^(R|COH|SC|CSS|[EF]C3D)/;
const isStructural = (options: WriteOptions): boolean => options.for === 'calculix' || options.for === 'abaqus';

/** The deck, if it is to be written. */
export function deckToWrite({ deck }: Mesh, options: WriteOptions): Deck | undefined {
  if (!deck || options.for === 'trixi') return undefined;
  const counts = (keyword: string): boolean => isStructural(options) || /SECTION$|^STEP$|^BOUNDARY$/.test(keyword);
  return analysisKeywords(deck).some(counts) ? deck : undefined;
}

/** The type that binds the elements of this shape and entity. In a bare mesh, plane stress and solids have Trixi.jl's. */
function bindingTypes(mesh: Mesh, options: WriteOptions): (shape: ShapeName, entity: number) => string | undefined {
  const isStrict = isStructural(options) || deckToWrite(mesh, options) !== undefined;
  // Trixi.jl and p4est know few types, and drop the others without a word.
  if (options.for === 'trixi') return () => undefined;
  return (shape, entity) => {
    const types = mesh.deck?.origins[entityKey(mesh.entities[entity])]?.types ?? [];
    const type = types.find((own) => kindOf(own)?.shape === shape) ?? types[0];
    return type && (isStrict || !/^(CPS|C3D|M3D9)/.test(type)) ? type : undefined;
  };
}

/** Whether, at order 2, the mesh is written without inner nodes even unasked. */
export function demandsSerendipity(mesh: Mesh, options: WriteOptions): boolean {
  const bindingType = bindingTypes(mesh, options);
  return mesh.blocks.some(({ shape, entity }) => {
    if (!hasInnerNodes(shape) || SHAPES[shape].dimension < mesh.dimension) return false;
    if (options.for === 'calculix') return true;
    return [...new Set(entity)].some((own) => {
      const type = bindingType(shape, own);
      const kind = type ? kindOf(type) : undefined;
      return kind ? kind.shape !== shape || kind.order === 1 || kind.serendipity : options.for === 'abaqus';
    });
  });
}

export class Dialect {
  readonly serendipity: boolean;
  readonly planar: boolean;
  private readonly bindingType: ReturnType<typeof bindingTypes>;

  constructor(
    private readonly mesh: Mesh,
    readonly options: WriteOptions,
  ) {
    this.serendipity = mesh.order === 2 && (options.serendipity || demandsSerendipity(mesh, options));
    this.planar = mesh.dimension === 2 && mesh.points.every((value, k) => k % 3 < 2 || value === 0);
    this.bindingType = bindingTypes(mesh, options);
  }

  /** How many of an element's nodes are written: the first ones. */
  width(shape: ShapeName): number {
    return (this.serendipity && hasInnerNodes(shape) ? serendipityCount : nodeCount)(SHAPES[shape], this.mesh.order);
  }

  typeOf(shape: ShapeName, entity: number): string {
    const { mesh, options, planar } = this;
    const given = this.bindingType(shape, entity);
    if (given) return this.relative(given, shape);
    const isPlain = !isStructural(options) && !(this.serendipity && hasInnerNodes(shape));
    if (isPlain) return typeOf(shape, mesh.order, planar) as string;
    return this.relative(typeOf(shape, 1, planar) as string, shape);
  }

  /** The letter and number by which a surface names a cell's face, counted from 0. */
  sideLabel(type: string, face: number): string {
    if (!/^(D?S|(SF)?M3D|R3D)$/.test(familyOf(type)) || (this.planar && type === 'M3D9')) return `S${face + 1}`;
    return this.options.for === 'calculix' ? `S${face + 3}` : `E${face + 1}`;
  }

  /** The type itself if it fits, or else that of its family with this shape and order. */
  private relative(type: string, shape: ShapeName): string {
    const [{ order }, solver, width] = [this.mesh, this.options.for, this.width(shape)];
    const [kind, family] = [kindOf(type), familyOf(type)];
    const isForeign = solver === 'calculix' ? /^STRI|R5$/.test(type) : solver === 'abaqus' && /^S[68]$/.test(type);
    const fits = kind?.shape === shape && kind.order === order && !isForeign;
    if (fits && (!hasInnerNodes(shape) || kind.serendipity === this.serendipity)) return type;
    if (order === 2 && WITHOUT_QUADRATIC.test(family))
      throw new CamberError(`Abaqus has no quadratic element of the family of ${type}. Write another format.`);
    if (/^(B|PIPE)[23]$/.test(family)) return family + order + type.slice(family.length + 1);
    if (family === 'S' && order === 2 && solver === 'abaqus') return shape === 'triangle' ? 'STRI65' : 'S8R';
    // Reduced integration, hybrid, and coupled temperature, pore pressure or charge have counterparts at either order.
    const letters = /\d([A-Z]*)\d?$/.exec(type)?.[1] ?? '';
    const kept = letters.replace(shape === 'quadrilateral' || shape === 'hexahedron' ? /[^RHTPE]/g : /[^HTPE]/g, '');
    return family + (width === 18 ? '15V' : width) + kept;
  }
}
