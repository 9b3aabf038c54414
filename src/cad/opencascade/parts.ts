/** Walks an assembly down to its solids and faces, and gives each the nearest name and colour that is a person's. */
import type * as OC from 'opencascade.js/dist/opencascade.full.js';
import { range } from '../../base/arrays.js';
import type { Marks, Parts } from '../model/model.js';
import { isAmbiguous, isMadeUp, stemOf } from '../names.js';
import type { Labels, Tag, Tagged } from './labels.js';
import { partsIn, subShapes } from './shapes.js';
import type { Kernel } from './translate.js';

type FaceTags = Tag & { shell?: Tag; body?: Tag };

/** What the assemblies round a shape say of it. */
interface Context extends Marks {
  /** The name of an instance that has to tell it from others of its part, and so counts before the part's own. */
  placement?: string;
  /** Whether the product that gave the name holds a solid. Its loose faces are then construction geometry. */
  hasSolid?: boolean;
}

const real = (name = ''): string | undefined => (isMadeUp(name.trim()) ? undefined : name.trim());

export function partsOf(oc: Kernel, whole: OC.TopoDS_Shape, labels: Labels): Parts {
  const { TopAbs_SOLID, TopAbs_SHELL, TopAbs_FACE, TopAbs_COMPOUND, TopAbs_COMPSOLID } = oc.TopAbs_ShapeEnum;
  const origin = new oc.TopLoc_Location_1();
  const unplaced = (shape: OC.TopoDS_Shape): OC.TopoDS_Shape => shape.Located(origin, false);
  const facesOf = (shape: OC.TopoDS_Shape): OC.TopoDS_Shape[] => partsIn(oc, shape, 'TopAbs_FACE');
  const solidsIn = (shape: OC.TopoDS_Shape): number => subShapes(oc, shape, 'TopAbs_SOLID').Extent();
  // Healing may have split a face.
  const pieces = labels.faces.flatMap((label) => facesOf(label.shape).map((shape) => ({ ...label, shape })));
  const [faceTags, products] = [finder(oc, pieces, unplaced), finder(oc, labels.products, unplaced)];
  const [instances, instancesOfPart] = [(shape: OC.TopoDS_Shape) => shape, unplaced].map((key) =>
    finder(oc, labels.instances, key),
  );
  // A name that several instances have tells none of them from another.
  const isShared = (name?: string): boolean => labels.instances.filter((own) => own.name === name).length > 1;
  const tagsOf = (face: OC.TopoDS_Shape): FaceTags => faceTags(face).reduce(filledIn, {});

  const all = subShapes(oc, whole, 'TopAbs_FACE');
  const parts: Parts = { faces: range(all.Extent()).map(() => ({})), solids: [] };
  const [seen, ambiguous] = [new oc.TopTools_IndexedMapOfShape_1(), new Map<Marks, string>()];
  const inSolids = new Set<number>();
  const looseNames = new Map<number, { own?: string; around?: string }>();

  const addSolid = (solid: OC.TopoDS_Shape, context: Context): void => {
    if (seen.Contains(solid)) return;
    seen.Add(solid);
    const faces = facesOf(solid);
    const tags = faces.map(tagsOf);
    const { body, shell } = tags.find((own) => own.body) ?? {};
    // A solid's only shell is the solid. CATIA repeats the solid's name on each of its faces.
    const only = subShapes(oc, solid, 'TopAbs_SHELL').Extent() === 1 ? shell : undefined;
    const isEchoed = tags.every(({ name }) => name === body?.name);
    const own = {
      name: context.placement ?? real(body?.name) ?? real(only?.name) ?? context.name,
      colour: context.colour ?? body?.colour ?? only?.colour,
      faces: faces.map((face) => all.FindIndex(face) - 1),
    };
    const doubtful = [body?.name, ...products(solid).map(({ name }) => name)].find((name = '') => isAmbiguous(name));
    if (doubtful) ambiguous.set(own, doubtful);
    for (const [k, face] of own.faces.entries()) {
      const { name, colour, shell: around } = tags[k];
      const inherited = only || around?.name === body?.name ? undefined : real(around?.name);
      if (!inSolids.has(face))
        parts.faces[face] = {
          name: (isEchoed ? undefined : real(name)) ?? inherited,
          colour: colour ?? (only ? undefined : around?.colour) ?? own.colour,
        };
      inSolids.add(face);
    }
    parts.solids.push(own);
  };

  const addLoose = (face: OC.TopoDS_Shape, context: Context): void => {
    const [{ name, colour, shell, body }, place] = [tagsOf(face), all.FindIndex(face) - 1];
    if (inSolids.has(place)) return;
    const inherited = context.hasSolid ? undefined : context.name;
    const around = context.placement ?? real(shell?.name) ?? real(body?.name) ?? inherited;
    looseNames.set(place, { own: real(name), around });
    parts.faces[place] = {
      name: real(name) ?? around,
      colour: colour ?? context.colour ?? shell?.colour ?? body?.colour,
    };
  };

  /** `local` is the shape as its parent holds it, and `placed` as it lies in the whole. */
  const visit = (placed: OC.TopoDS_Shape, local: OC.TopoDS_Shape, around: Context): void => {
    const [[product], [instance]] = [products(local), instances(local)];
    const context = { ...around, colour: around.colour ?? instance?.colour };
    if (product) {
      const solids = solidsIn(placed);
      const given =
        isNumbered(instance?.name, product.name) || isShared(instance?.name) ? undefined : real(instance?.name);
      // The product at the top is named after its file, which says nothing of one solid among several, or of a face.
      const name = given ?? (instance || solids === 1 ? real(product.name) : undefined);
      if (name) Object.assign(context, { name, hasSolid: solids > 0 });
      if (given && solids <= 1 && instancesOfPart(local).length > 1) context.placement = given;
    }
    const type = placed.ShapeType();
    if (type === TopAbs_SOLID) addSolid(placed, context);
    else if (type === TopAbs_SHELL || type === TopAbs_FACE) for (const face of facesOf(placed)) addLoose(face, context);
    else if (type === TopAbs_COMPOUND || type === TopAbs_COMPSOLID) {
      const [children, locals] = [true, false].map((isPlaced) => new oc.TopoDS_Iterator_2(placed, true, isPlaced));
      for (; children.More(); children.Next(), locals.Next()) visit(children.Value(), locals.Value(), context);
    }
  };
  visit(whole, whole, {});

  // A name round all the faces is that of a lone body, as in IGES, which has no solids.
  const areOneBody = new Set([...looseNames.values()].map(({ around }) => around)).size === 1;
  if (areOneBody && looseNames.size > 1 && parts.solids.length === 0)
    for (const [place, { own }] of looseNames) parts.faces[place].name = own;
  if (parts.solids.some(({ name }) => name)) for (const [solid, name] of ambiguous) solid.name ??= name;
  if (isNumbering(parts.faces.map(({ name }) => name))) for (const face of parts.faces) face.name = undefined;
  return parts;
}

/** An IGES face can be named by a trimmed surface, by the surface under it, and by a group. */
const filledIn = (known: FaceTags, more: FaceTags): FaceTags => ({
  name: real(known.name) ?? more.name,
  colour: known.colour ?? more.colour,
  shell: known.shell ?? more.shell,
  body: known.body ?? more.body,
});

/** Gives the labels of a shape. Two shapes are one if their keys are. */
function finder<Label extends Tagged>(
  oc: Kernel,
  labels: Label[],
  keyOf: (shape: OC.TopoDS_Shape) => OC.TopoDS_Shape,
): (shape: OC.TopoDS_Shape) => Label[] {
  const [keys, lists] = [new oc.TopTools_IndexedMapOfShape_1(), [] as Label[][]];
  for (const label of labels) {
    const key = keys.Add(keyOf(label.shape));
    lists[key] = [...(lists[key] ?? []), label];
  }
  return (shape) => lists[keys.FindIndex(keyOf(shape))] ?? [];
}

/** As `Blade:2`, `Blade<2>` and `Blade.2` are for the part `Blade`. */
const isNumbered = (instance = '', part = ''): boolean =>
  instance.startsWith(part) && stemOf(instance.slice(part.length)) === '';

/** An exporter that counts through all the faces, as in F1, F2 and so on, has named none of them. */
function isNumbering(names: (string | undefined)[]): boolean {
  const stems = new Set(names.map((name) => name && stemOf(name)));
  return names.length > 3 && stems.size === 1 && new Set(names).size === names.length;
}
