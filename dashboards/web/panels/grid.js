// A cell's resource blocks by subframe and RNTI.
import { poller } from "../lib/api.js";
import { fill, h, watcher } from "../lib/dom.js";
import { hex } from "../lib/format.js";
import { checkbox, hint, select, table } from "../lib/widgets.js";
import { t, word } from "../text/text.js";
import { Plot } from "./plot.js";

/** The number of classes "user-N" in theme.css. */
const userColours = 6;

/** @param {Allocation} a */
function tone(a) {
  if (a.kind === "unicast") return `user-${a.rnti % userColours}`;
  return { group: "hear", trunking_paging: "warn", paging: "warn" }[a.kind] ?? "faint";
}

/** @param {Allocation} a */
function rntiOf(a) {
  return `0x${hex(a.rnti, 4)}`;
}

/** @param {Allocation[]} allocations */
function users(allocations) {
  const shown = 40;
  /** @type {Map<number, Allocation[]>} */
  const byRNTI = new Map();
  for (const a of allocations) byRNTI.set(a.rnti, [...byRNTI.get(a.rnti) ?? [], a]);
  /** @type {(all: Allocation[], amount: (a: Allocation) => number) => number} */
  const sum = (all, amount) => all.reduce((total, a) => total + amount(a), 0);
  const rows = [...byRNTI].sort(([a], [b]) => b - a).map(([, all]) => [
    [h("i", { class: `dot ${tone(all[0])}` }), h("code", {}, rntiOf(all[0]))], all.find((a) => a.node)?.node ?? word(all[0].kind),
    sum(all, (a) => (a.uplink ? 0 : a.prbs)), sum(all, (a) => (a.uplink ? a.prbs : 0)),
    sum(all, (a) => a.bytes), sum(all, (a) => (a.attempt ? 1 : 0)),
  ]);
  return [
    table(["RNTI", t("For"), t("PRBs down"), t("PRBs up"), t("Bytes"), t("Repeats")], rows.slice(0, shown), t("The cell sent nothing in this time.")),
    rows.length > shown && hint(t("and {0} more", rows.length - shown)),
  ];
}

/**
 * @param {CellInfo} cell
 * @param {Grid} grid
 * @param {number} width
 */
function picture(cell, { from, to, allocations }, width) {
  const plot = new Plot(t("Resource grid of {0}", cell.name), [width, 320], { from, to: to + 1, unit: "ms" }, { from: 0, to: cell.prbs, unit: "PRB" });
  for (let subframe = from; subframe <= to; subframe++) {
    const use = cell.pattern[subframe % cell.pattern.length];
    if (use !== "D") plot.box([subframe, 0], [1, cell.prbs], use === "U" ? "uplink" : "special");
  }
  for (const a of allocations) {
    const title = `${rntiOf(a)} ${a.node ?? word(a.kind)}\n${a.uplink ? "↑" : "↓"} ${a.subframe} ms, PRB ${a.first_prb}–${a.first_prb + a.prbs - 1}, MCS ${a.mcs}`;
    plot.box([a.subframe, a.first_prb], [1, a.prbs], `block ${tone(a)}${a.attempt ? " repeat" : ""}`, `${title}, ${t("{0} bytes", a.bytes)}`);
  }
  return plot.el;
}

/**
 * @param {App} app
 * @param {Child[]} controls
 * @param {() => Grid | undefined} current
 * @returns {Part}
 */
function gridPanel(app, controls, current) {
  const body = h("div", { class: "scroll padded", id: "grid", tabindex: 0 });
  const changed = watcher();

  function draw() {
    const grid = current();
    const cell = grid && app.lab.cells.get(grid.cell);
    if (!changed(grid, body.clientWidth)) return;
    fill(body, cell && grid.to >= grid.from ? [
      picture(cell, grid, body.clientWidth - 24),
      hint(t("A column is a subframe of 1 ms, in the pattern {0}: uplink is shaded, and special subframes lightly. A red edge marks a HARQ repeat.", cell.pattern)),
      ...users(grid.allocations),
    ] : !app.api && hint(t("A report keeps the grid at the start of each of its first group calls. This one has none.")));
  }
  return { el: h("div", { class: "stack" }, h("div", { class: "bar title" }, controls), body), draw };
}

/**
 * @param {App} app
 * @param {Api} api
 */
export function liveGrid(app, api) {
  const cell = select(t("Cell"), [...app.lab.cells.keys()], () => app.redraw(), "grid-cell");
  const span = select(t("Length of time"), [20, 40, 100, 300].map((ms) => [String(ms), `${ms} ms`]), () => app.redraw(), "grid-span");
  span.value = "40";
  const freeze = checkbox(t("Freeze"), () => app.redraw());
  const latest = poller(app, () => api.grid(cell.value, Number(span.value)));
  let time = 0;
  return gridPanel(app, [cell, span, freeze.el], () => {
    if (!freeze.input.checked) time = app.lab.now;
    return latest(`${cell.value} ${span.value}`, time);
  });
}

/**
 * @param {App} app
 * @param {Recording["grids"]} grids
 */
export function recordedGrid(app, grids) {
  const options = Object.entries(grids).map(([id, grid]) => /** @type {[string, string]} */ ([id, t("Start of call {0}, in cell {1}", id, grid.cell)]));
  const call = select(t("Call"), options, () => app.redraw(), "grid-call");
  return gridPanel(app, [options.length > 0 && call], () => grids[Number(call.value)]);
}
