import { CamberError } from '../../base/errors.js';
import { formatPoint } from '../../base/wording.js';
import type { Partition } from '../../cad/model/partition.js';
import { namesOfFaces } from '../../cad/names.js';
import type { Vector } from '../../numerics/dense/vector.js';

/** Some faces of a partition cannot be meshed. Its message is the cause. */
export class FaceFault extends Error {
  constructor(
    readonly faces: number[],
    cause: string,
    readonly at?: Vector,
  ) {
    super(cause);
  }

  /** In the numbers that `inspect` gives the CAD's faces. */
  forUser(file: string, partition: Partition): CamberError {
    const origins = this.faces.map((face) => partition.faces[face].origins);
    const names = [
      ...(origins.flat().length > 0 ? [namesOfFaces(origins.flat())] : []),
      ...(origins.some(({ length }) => length === 0) ? ['a face that closes the domain'] : []),
    ];
    const place = this.at ? `, near ${formatPoint(this.at)}` : '';
    return new CamberError(
      `${file}: ${names.join(' and ')} cannot be meshed: ${this.message}${place}. "camber inspect" shows the faces; mend them in the CAD system.`,
    );
  }
}

/** Does some work, and words its fault for the user. */
export async function blamingFaces<Result>(
  file: string,
  partition: Partition,
  work: () => Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof FaceFault ? error.forUser(file, partition) : error;
  }
}
