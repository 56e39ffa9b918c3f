/** Maps metres, with y to the north, to the pixels of a canvas. */
export class Camera {
  constructor() {
    this.width = 0;
    this.height = 0;
    /** The pixels at the top that belong to the wired nodes. */
    this.top = 0;
    /** @type {Point} */
    this.centre = [0, 0];
    /** Pixels for a metre. */
    this.scale = 1;
  }

  /**
   * @param {Point} metres
   * @returns {Point}
   */
  toScreen([x, y]) {
    return [this.width / 2 + (x - this.centre[0]) * this.scale, (this.height + this.top) / 2 - (y - this.centre[1]) * this.scale];
  }

  /**
   * @param {Point} pixels
   * @returns {Point}
   */
  toWorld([x, y]) {
    return [this.centre[0] + (x - this.width / 2) / this.scale, this.centre[1] - (y - (this.height + this.top) / 2) / this.scale];
  }

  /** @param {Point[]} points In metres. */
  fit(points) {
    const [margin, leastSpan] = [52, 200];
    const range = (/** @type {number} */ axis) =>
      points.reduce(([low, high], p) => [Math.min(low, p[axis]), Math.max(high, p[axis])], [Infinity, -Infinity]);
    const [[left, right], [bottom, top]] = points.length ? [range(0), range(1)] : [[0, 0], [0, 0]];
    this.centre = [(left + right) / 2, (bottom + top) / 2];
    this.scale = Math.min(
      Math.max(this.width - 2.5 * margin, margin) / Math.max(right - left, leastSpan),
      Math.max(this.height - this.top - 2 * margin, margin) / Math.max(top - bottom, leastSpan));
  }

  /** @param {Point} pixels How far the picture moves. */
  pan([dx, dy]) {
    this.centre = [this.centre[0] - dx / this.scale, this.centre[1] + dy / this.scale];
  }

  /**
   * @param {number} factor
   * @param {Point} fixed The pixel that stays in place.
   */
  zoom(factor, fixed = this.toScreen(this.centre)) {
    const under = this.toWorld(fixed);
    this.scale = Math.min(Math.max(this.scale * factor, 1e-5), 50);
    const moved = this.toScreen(under);
    this.pan([fixed[0] - moved[0], fixed[1] - moved[1]]);
  }
}
