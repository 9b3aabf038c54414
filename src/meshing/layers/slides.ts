/** How the vertices of the boundaries beside a wall may move, so that those keep their shape and their groups. */

import type { Association } from '../../association/association.js';
import type { Feet } from '../../association/feet.js';
import { Footprints } from '../../association/feet.js';
import { Locator, SiteList } from '../../association/sites.js';
import { skinMesh, verticesOfUse } from '../../association/skin.js';
import { bucket, cheapest, range, sharedCopy } from '../../base/arrays.js';
import type { Foot } from '../../cad/closest-point/geometry.js';
import { openGeometry } from '../../cad/closest-point/shared-geometry.js';
import { centreOfNodes, directionOf } from '../../mesh/measure.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import {
  between,
  distance,
  dot,
  pointAt,
  reject,
  scale,
  subtract,
  unit,
  type Vector,
} from '../../numerics/dense/vector.js';
import type { Behind } from './behind.js';

interface Slide {
  /** 2 on a surface, 1 along a line, 0 if the vertex is held. */
  freedom: number;
  /** The surface's normal, or the line's tangent. */
  direction: Vector;
  /** Where it is curved, the sites that the vertex must come back to. */
  sites: number[];
}

/** A face or crease at a vertex. Two creases continue each other only if they part the same entities. */
interface Guide {
  site: number;
  vertices: Int32Array;
  parts: string;
}

const HELD: Slide = { freedom: 0, direction: [0, 0, 0], sites: [] };
/** Cosines above which two directions are one: on the geometry, and between facets that have none. */
const SMOOTH = 0.99;
const FLAT = 1 - 1e-10;

/** The edges of a polygon, or the ends of a line. */
const ridgesOf = (vertices: Int32Array): Int32Array[] =>
  Array.from(vertices, (vertex, k) =>
    vertices.length === 2 ? Int32Array.of(vertex) : Int32Array.of(vertex, vertices.at(k - 1) as number),
  );

const rimKey = (ridge: Int32Array): string => ridge.toSorted().join();

export class Slides {
  private readonly slides = new Map<number, Slide>();
  private readonly locator: Locator;
  private readonly footprints: Footprints;
  private readonly feet = new Map<number, Foot | undefined>();
  private readonly siteOfSide = new Map<number, number>();
  /** The edges of the skin that lie on an edge of the CAD within one plane and one group. Their vertices may leave it. */
  private readonly flatRidges: number[] = [];
  /** For each edge or vertex on the rim of the walls, by `rimKey`: a vector from it into the face beside them. */
  private readonly beyondRim = new Map<string, Vector>();

  constructor(
    private readonly mesh: Mesh,
    private readonly association: Association,
    feet: Feet,
    walls: Set<number>,
    behind?: Behind,
  ) {
    this.footprints = new Footprints(feet, openGeometry(association.geometry), mesh.dimension - 1);
    const { skin, elementSite, edges, edgeSite, sites } = association;
    this.locator = new Locator(openGeometry(association.geometry), sites);
    const elements = new Cells(skinMesh(mesh, skin));
    const sides = skin.sides as Int32Array;
    const isWall = (element: number): boolean => walls.has(sides[element]);
    const isBehind = (element: number): boolean => behind?.holdsSide(sides[element]) ?? false;
    const onWall = new Set<number>();
    const [faces, creases] = [new Map<number, Guide[]>(), new Map<number, Guide[]>()];
    const list = (guides: Map<number, Guide[]>, guide: Guide): void => {
      for (const vertex of guide.vertices) if (!guides.get(vertex)?.push(guide)) guides.set(vertex, [guide]);
    };
    for (let element = 0; element < elements.count; element++) {
      const [site, vertices] = [elementSite[element], elements.verticesOf(element)];
      this.siteOfSide.set(sides[element], site).set(skin.topology.across[sides[element]], site);
      if (isBehind(element)) continue;
      if (isWall(element)) for (const vertex of vertices) onWall.add(vertex);
      else list(mesh.dimension === 2 ? creases : faces, { site, vertices, parts: `${elements.entityOf(element)}` });
    }
    for (const guide of new Set(
      [...onWall].flatMap((vertex) => (mesh.dimension === 2 ? creases : faces).get(vertex) ?? []),
    ))
      for (const ridge of ridgesOf(guide.vertices))
        this.beyondRim.set(
          rimKey(ridge),
          subtract(centreOfNodes(mesh.points, guide.vertices), centreOfNodes(mesh.points, ridge)),
        );
    for (const edge of range(mesh.dimension === 3 ? edgeSite.length : 0)) {
      const uses = behind ? bucket(edges, edge).filter((use) => !isBehind(use >> 2)) : bucket(edges, edge);
      if (uses.length === 0 || uses.some((use) => isWall(use >> 2))) continue;
      const own = Array.from(uses, (use) => use >> 2);
      const entities = own.map((element) => elements.entityOf(element)).sort();
      const site = edgeSite[edge];
      const [first, second] = own.map((element) => directionOf(mesh.points, elements.verticesOf(element)));
      const isSmooth = own.length === 2 && entities[0] === entities[1] && sites[site]?.dimension === 2;
      const isFlat = own.length === 2 && entities[0] === entities[1] && Math.abs(dot(first, second)) > FLAT;
      if (isFlat && sites[site]?.dimension === 1) this.flatRidges.push(edge);
      if (!isSmooth && !isFlat)
        list(creases, { site, vertices: verticesOfUse(elements, 1, uses[0]), parts: entities.join() });
    }
    for (const [vertex, own] of faces) this.slides.set(vertex, this.onSurface(vertex, own));
    for (const [vertex, own] of creases) this.slides.set(vertex, this.onLine(vertex, own, onWall.has(vertex)));
    for (const vertex of behind?.held ?? []) this.slides.set(vertex, HELD);
  }

  /** Where the skin has to stay, once its vertices have slid to `points`. */
  associationAfter(points: Float64Array): Association {
    const { association, mesh } = this;
    const { edges, elementSite } = association;
    const [elements, edgeSite, list] = [
      new Cells(skinMesh(mesh, association.skin)),
      sharedCopy(association.edgeSite),
      new SiteList(),
    ];
    const hasSlid = (vertex: number): boolean => distance(pointAt(points, vertex), pointAt(mesh.points, vertex)) > 0;
    list.adopt(association.sites);
    for (const edge of this.flatRidges) {
      const uses = bucket(edges, edge);
      if (verticesOfUse(elements, 1, uses[0]).some(hasSlid))
        edgeSite[edge] = list.union(Array.from(uses, (use) => elementSite[use >> 2]));
    }
    return { ...association, sites: list.sites, edgeSite };
  }

  /**
   * The vertices of a wall face at which the next boundary turns away from the mesh, as an inlet does on the end of a nacelle.
   * To rise in its plane would draw it out into a fin. `inward` is the face's normal.
   */
  onConvexRim(vertices: Int32Array, inward: Vector): number[] {
    if (vertices.every((vertex) => !this.slides.has(vertex))) return [];
    return ridgesOf(vertices).flatMap((ridge) =>
      dot(this.beyondRim.get(rimKey(ridge)) ?? inward, inward) < 0 ? [...ridge] : [],
    );
  }

  /** 3 inside the mesh. */
  freedomOf(vertex: number): number {
    return this.slides.get(vertex)?.freedom ?? 3;
  }

  /** The part of a motion that the vertex may follow. */
  allowed(vertex: number, motion: Vector): Vector {
    const slide = this.slides.get(vertex);
    if (!slide) return motion;
    return slide.freedom === 2 ? reject(motion, slide.direction) : scale(slide.direction, dot(slide.direction, motion));
  }

  /** Brings a vertex back onto its boundary, which it left along a tangent. */
  settle(vertex: number, point: Vector): Vector {
    const feet = this.slides.get(vertex)?.sites.map((site) => this.locator.locate(site, point));
    return (feet && cheapest(feet, ({ distance }) => distance)?.point) ?? point;
  }

  /** The normal of the geometry under a wall face, near one of its vertices, on the same side as `facet`. */
  trueNormal(side: number, vertices: Int32Array, corner: number, facet: Vector): Vector {
    const site = this.siteOfSide.get(side) ?? -1;
    if (site < 0 || this.locator.isFlat(site)) return facet;
    const { points } = this.mesh;
    const { direction } =
      this.footWithin(vertices[corner], site) ??
      this.locator.locate(site, between(pointAt(points, vertices[corner]), centreOfNodes(points, vertices), 0.01));
    const normal = this.mesh.dimension === 2 ? reject(facet, direction) : scale(direction, dot(direction, facet));
    // A face that spans a whole nose cannot follow the geometry at its corner, even when it is curved.
    return dot(normal, facet) > 0.1 ? unit(normal) : facet;
  }

  /** A vertex's foot, if that is within a patch of the site. All faces there have one normal. */
  private footWithin(vertex: number, site: number): Foot | undefined {
    const start = this.footprints.at(vertex, this.locator.sites[site]);
    if (start && !this.feet.has(vertex))
      this.feet.set(vertex, start.patch.follow(pointAt(this.mesh.points, vertex), start));
    return start && this.feet.get(vertex);
  }

  private curved(guides: Guide[]): number[] {
    return [...new Set(guides.map(({ site }) => site))].filter((site) => site >= 0 && !this.locator.isFlat(site));
  }

  private onSurface(vertex: number, faces: Guide[]): Slide {
    const sites = this.curved(faces);
    const direction =
      sites.length > 0
        ? this.locator.locate(sites[0], pointAt(this.mesh.points, vertex)).direction
        : directionOf(this.mesh.points, faces[0].vertices);
    return { freedom: 2, direction, sites };
  }

  private onLine(vertex: number, creases: Guide[], endsOnWall: boolean): Slide {
    const sites = this.curved(creases);
    const point = pointAt(this.mesh.points, vertex);
    const [direction, other] = creases.map(({ site, vertices }) => {
      const chord = directionOf(this.mesh.points, vertices);
      if (!sites.includes(site)) return chord;
      const near = between(point, centreOfNodes(this.mesh.points, vertices), 0.01);
      return unit(this.locator.along(site, this.locator.locate(site, near), chord));
    });
    const continues = endsOnWall
      ? creases.length === 1
      : creases.length === 2 &&
        creases[0].parts === creases[1].parts &&
        Math.abs(dot(direction, other)) > (sites.length > 0 ? SMOOTH : FLAT);
    return continues ? { freedom: 1, direction, sites } : HELD;
  }
}
