// Who holds each frame of a mesh's multiframe. The map has the graph.
import { fill, h, watcher } from "../lib/dom.js";
import { shortName } from "../lib/format.js";
import { chip, hint } from "../lib/widgets.js";
import { t } from "../text/text.js";

const frames = Array.from({ length: 32 }, (_, frame) => frame);

/** @typedef {{name: string, place: MeshPlace}} Member */

/**
 * @param {Member} member
 * @param {number} frame
 */
function holding({ name, place }, frame) {
  if (place.node_id === frame) return h("td", { class: "fixed", title: t("Frame {0}: fixed, held by {1}", frame, name) }, "■");
  return place.frames.includes(frame) ? h("td", { class: "dynamic", title: t("Frame {0}: dynamic, held by {1}", frame, name) }, "●") : h("td");
}

/**
 * @param {string} title
 * @param {Member[]} members
 */
function subnet(title, members) {
  const masters = members.filter((m) => m.place.master).map((m) => shortName(m.name));
  return h("section", {},
    h("div", { class: "bar" }, h("h3", { class: "grow" }, title), masters.length ? chip(`${t("master")}: ${masters.join(", ")}`, "son") : chip(t("no master"), "warn")),
    h("table", { class: "frames" },
      h("thead", {}, h("tr", {}, h("th", { scope: "col" }, t("Frame")), frames.map((frame) => h("th", { scope: "col" }, frame)))),
      h("tbody", {}, members.map((m) =>
        h("tr", {}, h("th", { scope: "row" }, shortName(m.name)), frames.map((frame) => holding(m, frame)))))));
}

/**
 * @param {App} app
 * @returns {Part}
 */
export function meshFrames({ lab }) {
  const el = h("div", { class: "scroll padded", id: "mesh", tabindex: 0 });
  const relays = lab.topology.nodes.filter((n) => n.mesh);
  const changed = watcher();

  function draw() {
    const states = relays.map((n) => lab.nodes.get(n.name));
    if (!changed(...states)) return;
    /** @type {Map<string, Member[]>} */
    const subnets = new Map();
    relays.forEach(({ name, mesh }, i) => {
      const place = states[i]?.mesh;
      if (!place) return;
      const title = `${mesh} · ${place.mhz} MHz · PCI ${place.pci}`;
      subnets.set(title, [...subnets.get(title) ?? [], { name, place }]);
    });
    const searching = states.flatMap((n) => (n?.powered && !n.mesh ? shortName(n.name) : []));
    fill(el,
      hint(t("A multiframe has 32 frames of 5 ms. A node sends only in its fixed frame (■) and its dynamic ones (●). Nodes more than two hops apart may share a dynamic frame.")),
      [...subnets].map(([title, members]) => subnet(title, members)),
      searching.length > 0 && h("p", {}, chip(t("searching"), "warn"), ` ${searching.join(", ")}`));
  }
  return { el, draw };
}
