/** The walls of a solid, before it is meshed. */
import type { Images } from '../periodic-sides.js';
import { type Boundary, chooseWalls, type WallRule } from '../walls/choose.js';
import type { Face } from './boundaries.js';

export function wallsAmong(
  faces: Face[],
  images: Images<Face>[],
  source: string,
  names: string[] | undefined,
): { walls: Face[]; chosenBy: WallRule[] } {
  const periodic = new Set(images.flatMap((pair) => [pair.source, pair.image]));
  const parts = faces.flatMap((face) =>
    face.regions.map((region, side): Boundary & { face: Face; isHole: boolean } => {
      const [{ name, plain, role, surface, volumes }, other] = [face, face.regions[1 - side]];
      return {
        ...{ face, names: [name], plain, role, isPeriodic: periodic.has(face), isWetted: region.isFluid },
        beyond: !other ? 'nothing' : other.isFluid ? 'fluid' : 'solid',
        isHole: !volumes[0].outerShell.has(surface),
      };
    }),
  );
  const choice = chooseWalls({ parts, describe: (part) => part, isHole: (part) => part.isHole, source }, names);
  return { walls: [...new Set(choice.walls.map(({ face }) => face))], chosenBy: choice.chosenBy };
}
