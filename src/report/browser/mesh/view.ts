/** A canvas that pans, zooms and, unless the mesh is planar, turns. */
import { formatNumber } from '../../../base/wording.js';
import {
  addScaled,
  cross,
  dot,
  reject,
  subtract,
  tangentsOf,
  unit,
  type Vector,
} from '../../../numerics/dense/vector.js';
import { element } from '../data.js';
import { followGestures, type Movable } from '../gestures.js';
import { bandsOf, type Stroke } from './bands.js';
import { type Camera, type Painter, plainPainter } from './painter.js';
import type { Surface } from './surface.js';
import { webglPainter } from './webgl-painter.js';

/** Up to this size, a polygon's curvature cannot be seen. */
const DRAFT_PIXELS = 6;
const BAND_PIXELS = 7;
const CLICK_PIXELS = 4;

export class View implements Movable {
  readonly camera: Camera = { centre: [0, 0, 0], right: [1, 0, 0], up: [0, 1, 0], span: 1 };
  readonly ruler = element('span', { className: 'ruler' });
  private readonly canvas = element('canvas');
  private readonly painter: Painter;
  private surface?: Surface;
  private chosen?: Surface;
  private strokes: Stroke[] = [];
  private due = false;

  constructor(
    parent: Element,
    label: string,
    private readonly normal: Vector | undefined,
  ) {
    const { canvas, camera } = this;
    canvas.ariaLabel = label;
    parent.append(canvas);
    this.painter = webglPainter(canvas, !normal) ?? plainPainter(canvas, !normal);
    if (!normal) this.lookFrom([-0.55, 0.5, 0.8]);
    else if (Math.abs(normal[2]) < 1) [camera.right, camera.up] = tangentsOf(normal);
    new ResizeObserver(() => this.redraw()).observe(canvas);
    followGestures(canvas, this);
  }

  show(surface: Surface, chosen?: Surface, strokes: Stroke[] = []): void {
    Object.assign(this, { surface, chosen, strokes });
    this.redraw();
  }

  /** Gives the point under a click that was no drag, in the plane through the centre of the view. */
  onClick(listen: (point: Vector) => void): void {
    const { canvas, camera } = this;
    let pressed = [0, 0];
    canvas.addEventListener('pointerdown', ({ offsetX, offsetY }) => (pressed = [offsetX, offsetY]));
    canvas.onclick = ({ offsetX, offsetY }) => {
      if (Math.hypot(offsetX - pressed[0], offsetY - pressed[1]) > CLICK_PIXELS) return;
      const pixel = camera.span / canvas.clientHeight;
      const across = addScaled(camera.centre, camera.right, (offsetX - canvas.clientWidth / 2) * pixel);
      listen(addScaled(across, camera.up, (canvas.clientHeight / 2 - offsetY) * pixel));
    };
  }

  lookFrom(direction: Vector, up: Vector = [0, 1, 0]): void {
    if (this.normal) return;
    this.camera.up = unit(reject(up, unit(direction)));
    this.camera.right = cross(this.camera.up, unit(direction));
    this.redraw();
  }

  /** Fills the canvas with some points, with `room` times their extent in view. */
  frame(points: ArrayLike<number>[], room: number): void {
    if (points.length === 0) return;
    const { camera, canvas } = this;
    const origin = subtract(points[0], [0, 0, 0]);
    camera.centre = origin;
    const [wide, high] = [camera.right, camera.up, cross(camera.right, camera.up)].map((axis) => {
      const along = points.map((point) => dot(subtract(point, origin), axis));
      const [least, most] = [along.reduce((a, b) => Math.min(a, b)), along.reduce((a, b) => Math.max(a, b))];
      camera.centre = addScaled(camera.centre, axis, (least + most) / 2);
      return most - least;
    });
    camera.span = room * Math.max(high, (wide * canvas.clientHeight) / canvas.clientWidth) || camera.span;
    this.redraw();
  }

  zoom(factor: number, x = 0, y = 0): void {
    this.drag(x * (factor - 1), y * (factor - 1), true);
    this.camera.span *= factor;
  }

  drag(x: number, y: number, pans: boolean): void {
    const { camera } = this;
    const { centre, right, up, span } = camera;
    const pixel = span / this.canvas.clientHeight;
    if (pans || this.normal) camera.centre = addScaled(addScaled(centre, right, -x * pixel), up, y * pixel);
    else this.lookFrom(addScaled(addScaled(cross(right, up), right, -x / 150), up, y / 150), up);
    this.redraw();
  }

  private redraw(): void {
    if (this.due) return;
    this.due = true;
    requestAnimationFrame(() => {
      this.due = false;
      const { canvas, camera, ruler } = this;
      const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) =>
        Math.round(size * devicePixelRatio),
      );
      if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
      const pixel = camera.span / canvas.clientHeight;
      if (this.surface?.refined && this.surface.grain > DRAFT_PIXELS * pixel) this.surface = this.surface.refined();
      const bands =
        this.normal && this.strokes.length > 0 ? bandsOf(this.strokes, this.normal, BAND_PIXELS * pixel) : undefined;
      if (this.surface) this.painter.paint(camera, this.surface, this.chosen, bands);
      const decade = 10 ** Math.floor(Math.log10(120 * pixel));
      const length = decade * ([5, 2].find((digit) => digit * decade <= 120 * pixel) ?? 1);
      ruler.textContent = formatNumber(length, 1);
      ruler.style.width = `${length / pixel}px`;
    });
  }
}
