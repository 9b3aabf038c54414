/** Gmsh's scripts. They hold numbers and our own words, and nothing from the user's files or names. */
import type { CadFile } from '../../cad/model/model.js';
import { SEWING } from '../../cad/model/solids.js';
import type { Images } from '../periodic-sides.js';
import { nameOfModel, PRINTED } from './gmsh.js';

/** Scripts for the same domain give its volumes and surfaces the same tags. */
export interface Domain {
  file: CadFile;
  /** A box from which the solids are cut out. */
  around?: number[];
  /** A box outside which they are cut off. */
  within?: number[];
  /** Whether loose faces cut the solids' faces along their edges. */
  imprints?: boolean;
  /** Solids that come this near to each other are joined. */
  gap?: number;
}

export interface Sizes {
  /** Of the longest edges, and of the shortest that curvature may ask for. */
  most: number;
  least: number;
  perCircle: number;
  /** Whether faces are meshed by MeshAdapt, which is slower but copes better with poles and apexes. */
  adapts?: boolean;
  /** The tags of the walls' faces, and their edge length. */
  walls?: { faces: number[]; size: number };
}

/** By their tags. */
export interface Contents {
  dropped: number[];
  surfaces: number[];
  periodic: Images<number>[];
}

const boxOf = ([x, y, z, ...high]: number[]): string =>
  `box = newv; Box(box) = {${[x, y, z, high[0] - x, high[1] - y, high[2] - z].join(', ')}};`;

const FIND_LOOSE = 'loose() = Surface{:}; loose() -= Abs(Boundary{ Volume{:}; });';

type Line = string | false | undefined | 0;

function scriptOf(
  { file, around, within, imprints, gap }: Domain,
  body: Line[],
  { most, least, perCircle, walls, adapts }: Sizes,
): string {
  return [
    'SetFactory("OpenCASCADE");',
    file.format === 'IGES' && `Geometry.OCCSewFaces = 1; Geometry.OCCMakeSolids = 1; Geometry.Tolerance = ${SEWING};`,
    `Merge "${nameOfModel(file)}";`,
    gap && `Geometry.ToleranceBoolean = ${gap};`,
    'bodies() = Volume{:};',
    'If (#bodies() == 0)',
    '  Error("no solid"); Abort;',
    'EndIf',
    imprints &&
      `${FIND_LOOSE}\nBooleanFragments{ Volume{:}; Delete; }{ Surface{loose()}; Delete; }\nbodies() = Volume{:};`,
    `${FIND_LOOSE}\nRecursive Delete{ Surface{loose()}; }`,
    around && `${boxOf(around)} BooleanDifference{ Volume{box}; Delete; }{ Volume{bodies()}; Delete; }`,
    within && `${boxOf(within)} BooleanIntersection{ Volume{bodies()}; Delete; }{ Volume{box}; Delete; }`,
    !around && 'If (#bodies() > 1)\n  BooleanFragments{ Volume{:}; Delete; }{}\nEndIf',
    ...body,
    'Physical Volume(1) = Volume{:};',
    `Mesh.MeshSizeMax = ${most}; Mesh.MeshSizeMin = ${least}; Mesh.MeshSizeFromCurvature = ${Math.round(perCircle)};`,
    walls && `MeshSize{ PointsOf{ Surface{${walls.faces.join(', ')}}; } } = ${walls.size};`,
    adapts && 'Mesh.Algorithm = 1;',
    'Mesh.OptimizeThreshold = 0.5; Mesh.Binary = 1; General.NumThreads = 1;',
    '',
  ]
    .filter((line) => typeof line === 'string')
    .join('\n');
}

const each = (item: string, list: string, body: string): string =>
  `${item}s() = ${list};\nFor ${item}Place In {0 : #${item}s() - 1}\n${item} = ${item}s(${item}Place);\n${body}\nEndFor`;

const landmark = (kind: string, place: string): string =>
  `at() = ${place}; Printf("${kind} %.0f %.0f %.17g %.17g %.17g", surface, ${kind}, at(0), at(1), at(2)) >> "${PRINTED}";`;

/**
 * Prints "volume SURFACE VOLUME" for each surface of each volume. With `landmarks` it also prints "corner SURFACE TAG x y z", and
 * the same for the centre of each "edge".
 */
export function surveyScript(domain: Domain, sizes: Sizes, landmarks: boolean): string {
  const ofSurface = [
    `Printf("volume %.0f %.0f", surface, volume) >> "${PRINTED}";`,
    ...(landmarks
      ? [
          each('corner', 'PointsOf{ Surface{surface}; }', landmark('corner', 'Point{corner}')),
          each('edge', 'Abs(Boundary{ Surface{surface}; })', landmark('edge', 'CenterOfMass Curve{edge}')),
        ]
      : []),
  ];
  return scriptOf(
    domain,
    [
      each('volume', 'Volume{:}', each('surface', 'Abs(Boundary{ Volume{volume}; })', ofSurface.join('\n'))),
      'Physical Surface(2) = Unique(Abs(Boundary{ Volume{:}; }));',
    ],
    sizes,
  );
}

/** Gmsh pairs the corners of periodic surfaces within this share of the model's size. */
const PAIRING_TOLERANCE = 1e-5;

export function meshScript(domain: Domain, sizes: Sizes, { dropped, surfaces, periodic }: Contents): string {
  const pairs = periodic.map(
    ({ source, image, motion }) => `Periodic Surface{${image}} = {${source}} Affine{${motion.join(', ')}};`,
  );
  return scriptOf(
    domain,
    [
      dropped.length > 0 && `Recursive Delete{ Volume{${dropped.join(', ')}}; }`,
      `Physical Surface(2) = {${surfaces.join(', ')}};`,
      pairs.length > 0 &&
        `usual = Geometry.Tolerance; Geometry.Tolerance = ${PAIRING_TOLERANCE};\n${pairs.join('\n')}\nGeometry.Tolerance = usual;`,
    ],
    sizes,
  );
}
