import {
  BufferAttribute,
  BufferGeometry,
  DoubleSide,
  LineBasicMaterial,
  LineSegments,
  Mesh,
  OrthographicCamera,
  Scene,
  ShaderMaterial,
  WebGLRenderer,
} from 'three';
import { cross, distance, scale, subtract, type Vector } from '../../../numerics/dense/vector.js';
import { CHOSEN, LINE, PAPER } from './colours.js';
import type { Painter } from './painter.js';
import type { Surface } from './surface.js';

/** Lit from the upper left, by each triangle's own normal. */
const fillOf = (solid: boolean): ShaderMaterial =>
  new ShaderMaterial({
    ...{ side: DoubleSide, polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1, depthWrite: solid },
    vertexShader: `attribute vec3 paint; varying vec3 colour, place;
      void main() { colour = paint; place = (modelViewMatrix * vec4(position, 1.)).xyz; gl_Position = projectionMatrix * vec4(place, 1.); }`,
    fragmentShader: `varying vec3 colour, place;
      void main() {
        vec3 facing = normalize(cross(normalize(dFdx(place)), normalize(dFdy(place))));
        gl_FragColor = vec4(colour * ${solid ? '(.62 + .38 * abs(dot(facing, vec3(-.3, .42, .856))))' : '1.'}, 1.);
      }`,
  });

/**
 * Nothing if the browser has no WebGL. The graphics card has single precision, so it gets coordinates that are taken
 * from a point in view and measured in views, and gets them again once the view has moved far from that.
 */
export function webglPainter(canvas: HTMLCanvasElement, solid: boolean): Painter | undefined {
  const context = canvas.getContext('webgl2', { antialias: true, preserveDrawingBuffer: true });
  if (!context) return undefined;
  const renderer = new WebGLRenderer({ canvas, context });
  renderer.setClearColor(PAPER);
  const line = (color: string, opacity: number, depthTest: boolean) =>
    new LineSegments(new BufferGeometry(), new LineBasicMaterial({ color, opacity, depthTest, transparent: true }));
  const [fill, edges, band, outline] = [
    new Mesh(new BufferGeometry(), fillOf(solid)),
    line(LINE, 0.45, solid),
    // three draws what is transparent last, so a band has to count as such to cover the edges.
    new Mesh(
      new BufferGeometry(),
      Object.assign(fillOf(false), { transparent: true, depthTest: false, forceSinglePass: true }),
    ),
    line(CHOSEN, 1, false),
  ];
  const [scene, eye] = [new Scene().add(fill, edges, band, outline), new OrthographicCamera()];
  for (const [k, object] of scene.children.entries()) Object.assign(object, { frustumCulled: false, renderOrder: k });
  renderer.sortObjects = false;
  let sent: { surface: Surface; origin: Vector; size: number; reach: number } | undefined;

  return {
    paint({ centre, right, up, span }, surface, chosen, bands) {
      if (sent?.surface !== surface || distance(sent.origin, centre) > 100 * span || sent.size > 1e4 * span) {
        const position = positions(surface, centre, span);
        const reach = 2 * position.array.reduce((most: number, value: number) => Math.max(most, Math.abs(value)), 1);
        sent = { surface, origin: centre, size: span, reach };
        replace(fill, position, triangles(surface)).setAttribute('paint', colours(surface));
        replace(edges, position, rims(surface));
      }
      const { origin, size, reach } = sent;
      // Edges fade as cells shrink to a few pixels, where they would hide the colours.
      edges.material.opacity = Math.min(0.45, 0.03 * ((surface.grain * canvas.clientHeight) / span - 2.5));
      edges.visible = edges.material.opacity > 0;
      band.visible = bands !== undefined;
      if (bands) replace(band, positions(bands, origin, size), triangles(bands)).setAttribute('paint', colours(bands));
      outline.visible = chosen !== undefined;
      if (chosen) replace(outline, positions(chosen, origin, size), rims(chosen));
      const [half, aspect] = [span / size / 2, canvas.width / canvas.height];
      const depth = Math.min(reach + distance(origin, centre) / size, 2000 * half);
      Object.assign(eye, {
        left: -half * aspect,
        right: half * aspect,
        top: half,
        bottom: -half,
        near: -depth,
        far: depth,
      });
      eye.position.set(0, 0, 0);
      eye.up.set(...up);
      eye.lookAt(...cross(up, right));
      eye.position.set(...scale(subtract(centre, origin), 1 / size));
      eye.updateProjectionMatrix();
      renderer.setViewport(0, 0, canvas.width, canvas.height);
      renderer.render(scene, eye);
    },
  };
}

function replace(object: Mesh | LineSegments, position: BufferAttribute, index: Uint32Array): BufferGeometry {
  object.geometry.dispose();
  object.geometry = new BufferGeometry().setAttribute('position', position).setIndex(new BufferAttribute(index, 1));
  return object.geometry;
}

function positions({ points }: Surface, origin: Vector, size: number): BufferAttribute & { array: Float32Array } {
  const array = new Float32Array(points.length);
  for (let k = 0; k < array.length; k++) array[k] = (points[k] - origin[k % 3]) / size;
  return Object.assign(new BufferAttribute(array, 3), { array });
}

function colours({ points, polygons, shades }: Surface): BufferAttribute {
  if (shades) return new BufferAttribute(shades, 3, true);
  const values = new Uint8Array(points.length);
  for (const { first, count, colour } of polygons) {
    for (let k = 3 * first; k < 3 * (first + count); k++) values[k] = colour[k % 3];
  }
  return new BufferAttribute(values, 3, true);
}

function triangles({ polygons }: Surface): Uint32Array {
  const index = new Uint32Array(polygons.reduce((count, polygon) => count + polygon.triangles.length, 0));
  let at = 0;
  for (const polygon of polygons) for (const k of polygon.triangles) index[at++] = polygon.first + k;
  return index;
}

function rims({ polygons, lines }: Surface): Uint32Array {
  if (lines) return lines;
  const index = new Uint32Array(polygons.reduce((count, { rim }) => count + 2 * rim.length, 0));
  let at = 0;
  for (const { first, rim } of polygons) {
    for (let k = 1; k <= 2 * rim.length; k++) index[at++] = first + rim[(k >> 1) % rim.length];
  }
  return index;
}
