// The frame that the charts share.
import { svg } from "../lib/dom.js";
import { roundStep } from "../lib/format.js";

const margin = { left: 38, right: 14, top: 16, bottom: 20 };

/**
 * @typedef {{from: number, to: number, unit: string}} Axis
 * @param {Axis} axis
 * @param {number} most
 */
function ticks({ from, to }, most) {
  const step = roundStep((to - from) / most);
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, i) => Number(((first + i) * step).toPrecision(12)));
}

export class Plot {
  /**
   * @param {string} label Describes it to those who cannot see it.
   * @param {Point} size In pixels.
   * @param {Axis} across
   * @param {Axis} up
   */
  constructor(label, [width, height], across, up) {
    const [left, right, top, bottom] = [margin.left, width - margin.right, margin.top, height - margin.bottom];
    this.x = (/** @type {number} */ value) => left + ((right - left) * (value - across.from)) / (across.to - across.from);
    this.y = (/** @type {number} */ value) => bottom - ((bottom - top) * (value - up.from)) / (up.to - up.from);
    this.across = across;
    this.el = svg("svg", { class: "plot", viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label },
      ticks(up, height / 32).flatMap((value) => [
        svg("path", { class: "rule", d: `M${left} ${this.y(value)}H${right}` }),
        svg("text", { x: left - 5, y: this.y(value) + 3, "text-anchor": "end" }, value),
      ]),
      ticks(across, width / 80).filter((value) => this.x(value) < right - 16)
        .map((value) => svg("text", { x: this.x(value), y: height - 6, "text-anchor": "middle" }, value)),
      svg("text", { x: left - 5, y: 9, "text-anchor": "end" }, up.unit),
      svg("text", { x: width - 2, y: height - 6, "text-anchor": "end" }, across.unit));
  }

  /**
   * All the points are one element, however many they are.
   * @param {Point[]} points
   * @param {string} classes
   */
  dots(points, classes) {
    this.el.append(svg("path", { class: `dots ${classes}`, d: points.map((p) => `M${this.at(p)}h0`).join("") }));
  }

  /**
   * @param {Point[]} points
   * @param {string} classes
   */
  curve(points, classes) {
    this.el.append(svg("path", { class: `curve ${classes}`, d: points.map((p, i) => `${i ? "L" : "M"}${this.at(p)}`).join("") }));
  }

  /**
   * @param {Point[]} points
   * @param {string} classes
   */
  stems(points, classes) {
    this.el.append(svg("path", { class: `curve ${classes}`, d: points.map((p) => `M${this.at(p)}V${this.y(0)}`).join("") }));
  }

  /**
   * @param {number} value
   * @param {string} text
   */
  limit(value, text) {
    this.curve([[this.across.from, value], [this.across.to, value]], "limit bad");
    this.el.append(svg("text", { class: "bad", x: this.x(this.across.to), y: this.y(value) - 4, "text-anchor": "end" }, text));
  }

  /**
   * @param {Point} corner The lower left one.
   * @param {Point} extent
   * @param {string} classes
   * @param {string} [title]
   */
  box([x, y], [width, height], classes, title) {
    const el = svg("rect", {
      class: classes, x: this.x(x), y: this.y(y + height), width: this.x(x + width) - this.x(x), height: this.y(y) - this.y(y + height),
    }, title && svg("title", {}, title));
    this.el.append(el);
  }

  /** @param {Point} point */
  at([x, y]) {
    return `${this.x(x).toFixed(1)} ${this.y(y).toFixed(1)}`;
  }
}
