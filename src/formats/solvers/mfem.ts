/** The rules of MFEM's reader of Gmsh files. */
import { largest } from '../../base/arrays.js';
import { counted } from '../../base/wording.js';
import { boundingBox } from '../../mesh/measure.js';
import { joinBlocks, type Mesh } from '../../mesh/mesh.js';
import { facesOnSides } from '../../mesh/topology/boundary.js';
import { connect } from '../../mesh/topology/topology.js';
import { isTranslation } from '../../numerics/dense/rigid.js';
import { bareSides } from './faces.js';
import { freeGroupId } from './groups.js';
import { cellsAcrossPeriod } from './periodic.js';
import type { Voice } from './solver.js';

export function adaptForMfem(mesh: Mesh, voice: Voice): Mesh {
  const { low, high, diagonal } = boundingBox(mesh.points);
  if (high[1] - low[1] <= 1e-14 * diagonal)
    voice.refuse('it would drop z, since y is constant. Turn the mesh into the x-y plane');
  // It merges each vertex with its images, and knows edges by their ends.
  if (cellsAcrossPeriod(mesh, mesh.periodic) < 3)
    voice.refuse('it needs at least three cells between periodic sides. Refine the mesh');
  if (mesh.periodic.some(({ transform }) => transform.length > 0 && !isTranslation(transform)))
    voice.note('joins the periodic sides without their rotation, so it is right for scalar fields only.');
  return mesh.groups.some(({ dimension }) => dimension === mesh.dimension - 1) ? withWholeBoundary(mesh, voice) : mesh;
}

/** If a file has any boundary elements, MFEM adds none for the rest of the boundary. */
function withWholeBoundary(mesh: Mesh, voice: Voice): Mesh {
  const topology = connect(mesh);
  const bare = bareSides(mesh, topology);
  if (bare.length === 0) return mesh;
  voice.note(`would miss ${counted(bare.length, 'boundary face')} in no group, which are put in "unnamed".`);
  const [dimension, id] = [mesh.dimension - 1, freeGroupId(mesh)];
  const entities = [...mesh.entities, { dimension, id: largest(mesh.entities.map((own) => own.id)) + 1, groups: [id] }];
  let lastId = largest(mesh.blocks.map(({ ids }) => largest(ids)));
  const blocks = [...mesh.blocks];
  for (const added of facesOnSides(mesh, topology, bare).blocks) {
    added.entity.fill(entities.length - 1);
    added.ids.set(added.ids.map(() => ++lastId));
    const at = blocks.findIndex(({ shape }) => shape === added.shape);
    if (at < 0) blocks.push(added);
    else blocks[at] = joinBlocks(blocks[at], added);
  }
  return { ...mesh, blocks, entities, groups: [...mesh.groups, { dimension, id, name: 'unnamed' }] };
}
