/** A model is a set of equations with all that a case needs to use it. Each has a folder here, and a line in `models.ts`. */
import type { z } from 'zod';
import type { Listener } from '../../base/progress.js';
import type { Equation } from '../../dg/equation.js';
import type { Case } from '../case/case.js';
import type { Settings, Treatment } from '../case/settings.js';
import type { Wishes } from '../meshing/wishes.js';
import type { Solution, View } from '../solution.js';
import type { Run } from '../time-stepping.js';
import type { Walls } from '../walls/walls.js';

/** The methods are only ever given cases of their own model, and may say so in their types. */
export interface Model {
  /** Its keys of the case file, beside the common ones. */
  keys: z.ZodRawShape;
  /** Its boundary types, each with its keys. */
  boundaries: Record<string, z.ZodRawShape>;
  /** Refuses keys that do not go together. */
  check(flowCase: Case, listener: Listener): void;
  /** By key, why this case does not use it. */
  unusedKeys(flowCase: Case): Record<string, string | false>;
  /** If the case asks for several runs, each from the last: the angle and the case of each. */
  polar?(flowCase: Case): { alpha: number; flowCase: Case }[] | undefined;
  /** The order to which walls are curved, unless the case gives one. */
  geometryOrder(degree: number, dimension: number): number;
  /** What a case asks of the mesh, if Camber makes that. */
  meshWishes?(settings: Settings): Wishes;
  /** For the memory estimate: the rows of modes that it stores for each point of each side of a cell. */
  rowsAtFacePoint(dimension: number): number;
  /** Checks the case's physics, which is quick. Curving the walls and running come after. */
  setUp(flowCase: Case): SetUp;
  comparison: {
    /** Those that `compare` runs unless it is told otherwise. Refuses a case that cannot be compared. */
    treatments(flowCase: Case): Treatment[];
    /** What `errorOf` or `errorAgainst` gives, in words. */
    errorMeasure: string;
    /** A run's error where no exact solution is known: from the run alone, or else against a finer reference run. */
    errorOf?(solution: Solution): number | null;
    errorAgainst?(solution: Solution, reference: Solution): number;
    /** Why that measure is no error in these runs, if it is none. */
    objection?(solutions: Solution[]): string | undefined;
  };
}

export interface SetUp {
  equation: Equation;
  view: View;
  run(walls: Walls, run: Run): Promise<Solution>;
}
