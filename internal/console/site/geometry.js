// Places as points on a flat picture.

/** @import {Place, Point} from "./types.js" */
/** @typedef {[number, number]} Pixel */

const metresADegree = 111_195;
const radians = Math.PI / 180;

/** A picture with north up. It is true to scale near its centre. */
export class Projection {
  /**
   * @param {Point} centre
   * @param {number} pixelsAMetre
   */
  constructor(centre, pixelsAMetre) {
    this.centre = centre;
    this.scale = pixelsAMetre;
  }

  /**
   * @param {Point} point
   * @returns {Pixel} from the centre
   */
  pixel(point) {
    const east = ((point.lon - this.centre.lon + 540) % 360) - 180;
    return [east * Math.cos(this.centre.lat * radians) * metresADegree * this.scale, (this.centre.lat - point.lat) * metresADegree * this.scale];
  }

  /**
   * The edge of the area that a report gives: its shape, or else its circle.
   * @param {Place & Point} report
   * @returns {Pixel[]}
   */
  outline(report) {
    const { shape } = report;
    const [x, y] = this.pixel(shape?.points?.[0] ?? report);
    /** @type {(bearing: number, metres: number) => Pixel} */
    const toward = (bearing, metres) => [x + Math.sin(bearing * radians) * metres * this.scale, y - Math.cos(bearing * radians) * metres * this.scale];
    const sweep = (from = 0, through = 360) => Array.from({ length: 65 }, (_, i) => from + (through * i) / 64);

    if (shape?.points && shape.points.length > 2) {
      return shape.points.map((corner) => this.pixel(corner));
    }
    if (shape?.type === "arc_band") {
      const bearings = sweep(shape.start_deg ?? 0, shape.opening_deg ?? 360);
      return [...bearings.map((b) => toward(b, shape.outer_radius_m ?? 0)), ...bearings.reverse().map((b) => toward(b, shape.inner_radius_m ?? 0))];
    }
    const major = shape?.semi_major_m ?? report.uncertainty_m ?? 0;
    const minor = shape?.semi_minor_m ?? major;
    if (!major) {
      return [];
    }
    return sweep().map((angle) => {
      const [along, across] = [major * Math.cos(angle * radians), minor * Math.sin(angle * radians)];
      return toward((shape?.orientation_deg ?? 0) + Math.atan2(across, along) / radians, Math.hypot(along, across));
    });
  }
}

/**
 * @param {Point} a
 * @param {Point} b
 */
export const metresBetween = (a, b) => Math.hypot(...new Projection(a, 1).pixel(b));

/**
 * @param {Pixel[]} pixels
 * @param {boolean} [isClosed]
 */
export const path = (pixels, isClosed) => (pixels.length ? `M${pixels.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}${isClosed ? "Z" : ""}` : "");

/**
 * The greatest 1, 2 or 5 times a power of ten that is no more than a number.
 * @param {number} most
 */
export function roundDown(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * ([5, 2].find((step) => step * power <= most) ?? 1);
}
