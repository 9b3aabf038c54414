/** Draws surfaces with a parallel projection. */
import { cross, dot, pointAt, subtract, unit, type Vector } from '../../../numerics/dense/vector.js';
import { CHOSEN, cssColour, LINE, PAPER } from './colours.js';
import type { Surface } from './surface.js';

export interface Camera {
  centre: Vector;
  right: Vector;
  up: Vector;
  /** The length that the canvas's height stands for. */
  span: number;
}

export interface Painter {
  /** `chosen` is outlined on top of everything, and `bands` are filled just under that. */
  paint(camera: Camera, surface: Surface, chosen: Surface | undefined, bands: Surface | undefined): void;
}

/** For browsers without WebGL: fills each polygon's curved outline, the farthest first. */
export function plainPainter(canvas: HTMLCanvasElement, solid: boolean): Painter {
  const context = canvas.getContext('2d');
  return {
    paint({ centre, right, up, span }, surface, chosen, bands) {
      if (!context) return;
      const [{ width, height }, towards] = [canvas, cross(right, up)];
      const outlines = ({ points, polygons }: Surface) =>
        polygons.flatMap(({ first, rim, colour }) => {
          const places = rim.map((k) => subtract(pointAt(points, first + k), centre));
          const xs = places.map((place) => width / 2 + (height / span) * dot(place, right));
          const ys = places.map((place) => height / 2 - (height / span) * dot(place, up));
          if (Math.max(...xs) < 0 || Math.min(...xs) > width || Math.max(...ys) < 0 || Math.min(...ys) > height)
            return [];
          const [a, b, c] = [0, 1, 2].map((third) => places[Math.floor((third * rim.length) / 3)]);
          const light = solid ? 0.6 + 0.4 * Math.abs(dot(unit(cross(subtract(b, a), subtract(c, a))), towards)) : 1;
          const depth = places.reduce((total, place) => total + dot(place, towards), 0) / rim.length;
          return [{ xs, ys, depth, fill: cssColour(colour, light) }];
        });
      const trace = (xs: number[], ys: number[]): void => {
        context.beginPath();
        for (const [k, x] of xs.entries()) context.lineTo(x, ys[k]);
        context.closePath();
      };
      Object.assign(context, { fillStyle: PAPER, strokeStyle: LINE, lineWidth: 0.5, lineJoin: 'round' });
      context.fillRect(0, 0, width, height);
      for (const { xs, ys, fill } of outlines(surface).sort((a, b) => a.depth - b.depth)) {
        trace(xs, ys);
        Object.assign(context, { fillStyle: fill, strokeStyle: surface.lines ? fill : LINE });
        context.fill();
        context.stroke();
      }
      const strokeLines = ({ points, lines = new Uint32Array() }: Surface): void => {
        context.beginPath();
        for (const [k, sample] of lines.entries()) {
          const place = subtract(pointAt(points, sample), centre);
          context[k % 2 ? 'lineTo' : 'moveTo'](
            width / 2 + (height / span) * dot(place, right),
            height / 2 - (height / span) * dot(place, up),
          );
        }
        context.stroke();
      };
      context.strokeStyle = LINE;
      strokeLines(surface);
      for (const { xs, ys, fill } of bands ? outlines(bands) : []) {
        trace(xs, ys);
        context.fillStyle = fill;
        context.fill();
      }
      Object.assign(context, { strokeStyle: CHOSEN, lineWidth: 2 });
      if (chosen) strokeLines(chosen);
      for (const { xs, ys } of chosen ? outlines(chosen) : []) {
        trace(xs, ys);
        context.stroke();
      }
    },
  };
}
