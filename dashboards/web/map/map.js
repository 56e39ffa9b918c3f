// The map: who is where, who talks and who hears.
import { fill, h, watcher } from "../lib/dom.js";
import { shortName } from "../lib/format.js";
import { settings } from "../lib/settings.js";
import { iconButton } from "../lib/widgets.js";
import { t } from "../text/text.js";
import { Camera } from "./camera.js";
import { animated, paintBand, paintCoverage, paintFaults, paintGrid, paintInterfaces, paintLinks, paintVoice } from "./ground.js";
import { paintNodes } from "./markers.js";
import { Pen } from "./pen.js";
import { graphLayout, placeNodes, wiredBand } from "./places.js";
import { steer } from "./steer.js";

/**
 * What drawing and steering share.
 * @typedef {object} MapView
 * @property {Camera} camera
 * @property {Map<string, import("./places.js").Spot>} spots As last drawn.
 * @property {boolean} steered Whether the reader has chosen what is in sight.
 * @property {boolean} toScale False where positions mean nothing to the radio.
 * @property {{name: string, to: Point} | undefined} dragged
 */

/** @param {Lab} lab */
function legend(lab) {
  const entries = [
    ...lab.cells.size ? [["talk", t("talks")], ["hear", t("hears")], ["warn", t("waits")], ["muted", t("idle")], ["bad", t("no service")]] : [],
    ...lab.names("mesh_node").length ? [["son master", t("master")], ["son", t("mesh node")]] : [],
    ["faint", t("off")],
  ];
  return h("ul", { class: "legend" }, entries.map(([tone, text]) => h("li", {}, h("i", { class: `dot ${tone}` }), text)));
}

/**
 * Says in words what the map shows of the voice.
 * @param {Lab} lab
 * @param {Map<string, NodeState[]>} talkers
 */
function captions(lab, talkers) {
  const shown = 3;
  const all = [...talkers].map(([name, listeners]) => {
    const group = lab.nodes.get(name)?.key ?? listeners[0]?.listening;
    return group ? t("{0} talks to {1} · heard by {2}", shortName(name), shortName(group), listeners.length)
      : t("{0} talks · heard by {1}", shortName(name), listeners.length);
  });
  return all.length > shown ? [...all.slice(0, shown), t("and {0} more", all.length - shown)] : all;
}

/**
 * @param {App} app
 * @returns {Part}
 */
export function map(app) {
  const { lab } = app;
  const { topology } = lab;
  const camera = new Camera();
  const radios = [...lab.nodes.values()].filter((n) => n.position).map((n) => n.name);
  const layout = topology.radio_model === "matrix" ? graphLayout(radios, topology.links?.map((l) => l.between) ?? []) : undefined;
  /** @type {MapView} */
  const view = { camera, spots: new Map(), steered: false, toScale: !layout, dragged: undefined };
  camera.top = radios.length < lab.nodes.size ? wiredBand : 0;
  const positionOf = (/** @type {NodeState} */ n) => (view.dragged?.name === n.name ? view.dragged.to : layout?.get(n.name) ?? n.position);

  const canvas = h("canvas", { id: "map", tabindex: 0, role: "application", "aria-label": t("Map. The arrow keys select a node.") });
  steer(app, canvas, view);
  const caption = h("div", { class: "captions", id: "captions", role: "status" });
  caption.style.top = `${camera.top + 10}px`;
  const look = (/** @type {() => void} */ move, steered = true) => () => {
    move();
    view.steered = steered;
    app.redraw();
  };
  /** @returns {Point[]} */
  const coverage = () => topology.cells.flatMap(({ node, coverage_m: r }) => {
    const [x, y] = lab.nodes.get(node)?.position ?? [0, 0];
    return /** @type {Point[]} */ ([[x - r, y - r], [x + r, y + r]]);
  });
  const tools = h("div", { class: "tools" },
    iconButton("plus", t("Zoom in"), look(() => camera.zoom(1.5))),
    iconButton("minus", t("Zoom out"), look(() => camera.zoom(1 / 1.5))),
    iconButton("fit", t("Show all nodes"), look(() => {}, false)),
    !layout && lab.cells.size > 0 && iconButton("coverage", t("Show all coverage"), look(() => camera.fit(coverage())), "coverage"));
  const layers = [...layout ? [] : [paintGrid, paintCoverage], paintBand, paintLinks, paintVoice, paintInterfaces, paintFaults, paintNodes];
  const [sceneChanged, captionsChanged] = [watcher(), watcher()];

  function draw() {
    [camera.width, camera.height] = [canvas.clientWidth, canvas.clientHeight];
    if (!camera.width || !camera.height) return;
    if (!view.steered) camera.fit([...lab.nodes.values()].flatMap((n) => [positionOf(n), n.heading]).flatMap((p) => (p ? [p] : [])));
    const talkers = lab.talkers();
    if (!sceneChanged(lab.nodesChanged, lab.paths, talkers.size && animated(lab) && lab.now, app.node, view.dragged, settings.theme,
      devicePixelRatio, camera.width, camera.height, camera.scale, ...camera.centre)) return;
    view.spots = placeNodes(lab, camera, positionOf);
    const scene = { lab, camera, talkers, spots: view.spots, pen: new Pen(canvas), selected: app.node };
    for (const paint of layers) paint(scene);
    const texts = captions(lab, talkers);
    if (captionsChanged(...texts)) fill(caption, texts.map((text) => h("p", {}, h("i", { class: "dot talk" }), text)));
  }
  return { el: h("div", { class: "map" }, canvas, caption, tools, legend(lab)), draw };
}
