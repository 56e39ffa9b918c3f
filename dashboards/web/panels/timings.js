// Each timing against its limit, and voice loss.
import { fill, h, watcher } from "../lib/dom.js";
import { rounded } from "../lib/format.js";
import { chip, hint } from "../lib/widgets.js";
import { t, word } from "../text/text.js";
import { Plot } from "./plot.js";

/** @type {Point} */
const size = [310, 120];

/**
 * Lab time in seconds, from the oldest point that is kept.
 * @param {{time_us: number}[]} points
 * @param {number} end
 */
function timeAxis(points, end) {
  const first = points.reduce((least, p) => Math.min(least, p.time_us / 1e6), end);
  return { from: first > end / 2 && end > 600 ? Math.min(first, end - 10) : 0, to: end, unit: "s" };
}

/**
 * @param {string} id
 * @param {string} title
 * @param {Child} verdict
 * @param {Child[]} contents
 */
function figure(id, title, verdict, ...contents) {
  return h("figure", { id }, h("figcaption", { class: "bar" }, h("h3", { class: "grow" }, title), verdict), contents);
}

/**
 * @param {Timing} timing
 * @param {Sample[]} samples
 * @param {number} end
 */
function timingFigure(timing, samples, end) {
  const { name, limit, count, mean = 0, p95 = 0, max = 0 } = timing;
  const title = word(name.replace(/_ms$/, ""));
  const rule = limit && (limit.statistic === "mean" ? t("Limit of the mean: {0} ms", limit.ms) : t("Limit: {0} ms", limit.ms));
  const source = hint(limit ? `${rule} · ${limit.source}` : t("The standard sets no limit."));
  if (!count) return figure(name, title, chip(t("no samples")), source);
  const summary = t("count {0} · mean {1} · p95 {2} · max {3} ms", count, rounded(mean), rounded(p95), rounded(max));
  const plot = new Plot(summary, size, timeAxis(samples, end), { from: 0, to: 1.1 * Math.max(max, limit?.ms ?? 1), unit: "ms" });
  /** @type {(some: Sample[]) => Point[]} */
  const points = (some) => some.map((s) => [s.time_us / 1e6, s.ms]);
  const over = (/** @type {Sample} */ s) => s.ms > (limit?.ms ?? Infinity);
  if (limit) plot.limit(limit.ms, `${limit.ms} ms`);
  plot.dots(points(samples.flatMap((s) => (s.max_ms ? { ...s, ms: s.max_ms } : []))), "small faint");
  plot.dots(points(samples.filter((s) => !over(s))), "accent");
  plot.dots(points(samples.filter(over)), "bad");
  const verdict = limit && ((timing[limit.statistic] ?? 0) <= limit.ms ? chip(t("within the limit"), "good") : chip(t("over the limit"), "bad"));
  return figure(name, title, verdict, plot.el, h("p", {}, summary),
    samples[0]?.max_ms !== undefined && hint(t("Each second has its mean, and in grey its worst.")), source);
}

/**
 * @param {Voice[]} voice
 * @param {number} end
 */
function lossFigure(voice, end) {
  const heard = voice.filter((v) => v.expected > 0);
  const [lost, expected] = heard.reduce((sum, v) => [sum[0] + v.lost, sum[1] + v.expected], [0, 0]);
  const about = hint(t("For each group and second, over the listeners that had joined the call."));
  if (!expected) return figure("voice_loss", t("Voice loss"), chip(t("no samples")), about);
  /** @type {Point[]} */
  const points = heard.map((v) => [v.time_us / 1e6, (100 * v.lost) / v.expected]);
  const losses = points.filter(([, percent]) => percent > 0);
  const summary = t("{0} of {1} frames lost", lost, expected);
  const plot = new Plot(summary, size, timeAxis(heard, end), { from: 0, to: losses.reduce((most, p) => Math.max(most, p[1]), 5), unit: "%" });
  plot.dots(points.filter(([, percent]) => !percent), "good");
  plot.stems(losses, "bad");
  plot.dots(losses, "bad");
  return figure("voice_loss", t("Voice loss"), chip(`${((100 * lost) / expected).toFixed(2)} %`, lost ? "warn" : "good"), plot.el, h("p", {}, summary), about);
}

/**
 * @param {App} app
 * @returns {Part}
 */
export function timings({ lab, api }) {
  const el = h("div", { class: "scroll padded figures", tabindex: 0 });
  const changed = watcher();

  function draw() {
    // A live axis grows in steps, so that the points do not creep.
    const end = (api ? Math.ceil(lab.end / 10e6) * 10 : lab.end / 1e6) || 1;
    if (!changed(lab.timings, lab.samples, lab.voice, end)) return;
    const show = (/** @type {Timing} */ timing) => timingFigure(timing, lab.samples.filter((s) => s.timing === timing.name), end);
    const cells = lab.cells.size > 0;
    const awaited = lab.timings.filter((timing) => !timing.count && Boolean(timing.limit) === cells && (cells || timing.name.startsWith("mesh")));
    fill(el, lab.timings.filter((timing) => timing.count).map(show), cells && lossFigure(lab.voice, end), awaited.map(show));
  }
  return { el, draw };
}
