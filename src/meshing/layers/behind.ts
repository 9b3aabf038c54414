import type { ConnectedMesh } from '../../fitted/fitted.js';
import { Cells } from '../../mesh/mesh.js';
import { PartTable } from '../../mesh/topology/part-table.js';
import { cellOfSide, SIDES, sideNodes } from '../../mesh/topology/topology.js';

/** The cells behind a layer that stands on an interface. They keep their nodes, and those stay where they are. */
export class Behind {
  /** The nodes that they share with cells in front, on faces that get no layer. */
  readonly held = new Set<number>();
  private readonly cells: Cells;
  private readonly across: Int32Array;
  /** The faces and edges of the cells in front that reach those behind. */
  private readonly inFront: PartTable;
  private readonly isShared: Uint8Array;

  /** `walls` holds both sides of each face that gets the layer. */
  constructor(
    { mesh, topology: { across } }: ConnectedMesh,
    private readonly isInFront: boolean[],
    walls: Set<number>,
  ) {
    const cells = new Cells(mesh);
    [this.cells, this.across] = [cells, across];
    this.inFront = new PartTable(mesh.nodeIds.length);
    this.isShared = new Uint8Array(mesh.nodeIds.length);
    for (let cell = 0; cell < cells.count; cell++)
      if (this.holdsCell(cell)) for (const vertex of cells.verticesOf(cell)) this.isShared[vertex] = 1;
    const onWall = new Set([...walls].flatMap((side) => [...sideNodes(cells, mesh.order, side)]));
    for (let cell = 0; cell < cells.count; cell++) {
      const vertices = cells.verticesOf(cell);
      if (this.holdsCell(cell) || !vertices.some((vertex) => this.isShared[vertex])) continue;
      const { shape } = cells.blockOf(cell);
      for (const part of shape.parts.slice(0, mesh.dimension).flat()) this.inFront.add(vertices, 0, part.vertices);
      for (const vertex of vertices) if (this.isShared[vertex] && !onWall.has(vertex)) this.held.add(vertex);
      for (let side = SIDES * cell; side < SIDES * cell + shape.faces.length; side++)
        if (across[side] >= 0 && !walls.has(side) && this.holdsCell(cellOfSide(across[side])))
          for (const node of sideNodes(cells, mesh.order, side)) this.held.add(node);
    }
  }

  holdsCell = (cell: number): boolean => !this.isInFront[this.cells.entityOf(cell)];

  /** Whether no cell in front has this face. */
  holdsSide = (side: number): boolean =>
    this.holdsCell(cellOfSide(side)) && (this.across[side] < 0 || this.holdsCell(cellOfSide(this.across[side])));

  /** For a cell of some entity, or for a face or line by its vertices. */
  holdsElement(isCell: boolean, entity: number, vertices: Int32Array): boolean {
    if (isCell) return !this.isInFront[entity];
    return (
      vertices.every((vertex) => this.isShared[vertex]) && this.inFront.find(vertices, 0, [...vertices.keys()]) < 0
    );
  }
}
