/** @typedef {{x: number, y: number}} At */

/** Draws on a canvas in the colours of the theme, which are named as in theme.css. */
export class Pen {
  /**
   * Clears the canvas, and gives it the screen's resolution.
   * @param {HTMLCanvasElement} canvas
   */
  constructor(canvas) {
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((pixels) => Math.round(pixels * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    this.style = getComputedStyle(canvas);
    /** @type {Map<string, string>} */
    this.colours = new Map();
    this.context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.context.resetTransform();
    this.context.clearRect(0, 0, width, height);
    this.context.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(this.context, { font: `12px ${this.style.fontFamily}`, textBaseline: "middle", lineCap: "round", lineJoin: "round" });
  }

  /** @param {string} name */
  colour(name) {
    const colour = this.colours.get(name) ?? this.style.getPropertyValue(`--${name}`).trim();
    this.colours.set(name, colour);
    return colour;
  }

  /**
   * @param {(c: CanvasRenderingContext2D) => void} trace
   * @param {{fill?: string, stroke?: string, width?: number, dash?: number[], offset?: number, alpha?: number}} look
   */
  shape(trace, { fill, stroke, width = 1, dash = [], offset = 0, alpha = 1 }) {
    const c = this.context;
    c.beginPath();
    trace(c);
    c.globalAlpha = alpha;
    if (fill) {
      c.fillStyle = this.colour(fill);
      c.fill();
    }
    if (stroke) {
      c.setLineDash(dash);
      Object.assign(c, { strokeStyle: this.colour(stroke), lineWidth: width, lineDashOffset: offset });
      c.stroke();
    }
    c.globalAlpha = 1;
  }

  /**
   * @param {[At | undefined, At | undefined][]} pairs Those that lack an end are left out.
   * @param {Parameters<Pen["shape"]>[1]} look
   */
  lines(pairs, look) {
    this.shape((c) => {
      for (const [a, b] of pairs) {
        if (!a || !b) continue;
        c.moveTo(a.x, a.y);
        c.lineTo(b.x, b.y);
      }
    }, look);
  }

  /**
   * @param {At} centre
   * @param {number} radius
   * @param {Parameters<Pen["shape"]>[1]} look
   */
  circle({ x, y }, radius, look) {
    this.shape((c) => c.arc(x, y, radius, 0, 2 * Math.PI), look);
  }

  /**
   * Writes with a halo, so that it can be read over lines.
   * @param {string} text
   * @param {At} at
   * @param {string} colour
   * @param {CanvasTextAlign} align
   */
  text(text, { x, y }, colour, align = "center") {
    const c = this.context;
    c.setLineDash([]);
    Object.assign(c, { textAlign: align, lineWidth: 3, strokeStyle: this.colour("card"), fillStyle: this.colour(colour) });
    c.strokeText(text, x, y);
    c.fillText(text, x, y);
  }
}
