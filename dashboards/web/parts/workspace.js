// The arrangement that the dashboard and a report share.
import { h } from "../lib/dom.js";
import { map } from "../map/map.js";
import { baseband } from "../panels/baseband.js";
import { dispatcherConsole } from "../panels/console.js";
import { health } from "../panels/health.js";
import { meshFrames } from "../panels/mesh.js";
import { records } from "../panels/records.js";
import { sequence } from "../panels/sequence.js";
import { timings } from "../panels/timings.js";
import { t } from "../text/text.js";
import { commentary } from "./commentary.js";
import { inspector } from "./inspector.js";
import { story } from "./story.js";
import { tabs } from "./tabs.js";
import { talkBar } from "./talk.js";

/**
 * Returns the tabs for which the lab has something to show.
 * @param {App} app
 * @param {Tab["make"]} grid
 */
export function labTabs({ lab, api }, grid) {
  const cells = lab.cells.size > 0;
  /** @type {[unknown, Tab][]} */
  const all = [
    [true, { id: "sequence", label: t("Messages"), make: sequence }],
    [lab.names("mesh_node").length, { id: "mesh", label: t("Mesh"), make: meshFrames }],
    [true, { id: "timings", label: t("Timings"), make: timings }],
    [cells, { id: "grid", label: t("Resources"), make: grid }],
    [lab.topology.fidelity === "iq", { id: "baseband", label: t("Spectrum"), make: baseband }],
    [api && lab.topology.nodes.some((n) => n.kind === "dispatcher" && !n.external), { id: "console", label: t("Console"), make: dispatcherConsole }],
    [cells, { id: "records", label: t("Records"), make: records }],
    [cells, { id: "health", label: t("Alarms"), make: health, badge: () => lab.health.alarms.filter((a) => a.active).length }],
  ];
  return all.filter(([wanted]) => wanted).map(([, tab]) => tab);
}

/**
 * @param {App} app
 * @param {Part} top
 * @param {Tab[]} panels
 * @returns {Part}
 */
export function workspace(app, top, panels) {
  const hasGroups = app.lab.topology.groups.length > 0;
  const steps = hasGroups ? story(app) : undefined;
  const talk = hasGroups && app.api ? talkBar(app) : undefined;
  const [field, node, lines, side] = [map(app), inspector(app), commentary(app), tabs(app, panels)];
  const el = h("div", { class: "page" }, top.el, h("main", { class: "workspace" },
    steps?.el,
    h("div", { class: "columns" },
      h("div", { class: "left" },
        h("section", { class: "card field", "aria-label": t("Map") }, field.el, talk?.el),
        h("div", { class: "below" }, node.el, lines.el)),
      side.el)));
  // Those that measure the page come after those that change its size.
  return { el, draw: () => [top, steps, talk, node, lines, field, side].forEach((part) => part?.draw()) };
}
