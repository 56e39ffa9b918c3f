// The nodes and their names.
import { shortName } from "../lib/format.js";

/** @typedef {import("./ground.js").Scene} Scene */
/** @typedef {import("./places.js").Spot} Spot */

/** With more nodes than this in sight, handsets are small and nameless. */
const crowd = 120;

/** So many talkers may stand out of a crowd. */
const mostTalkers = 12;

/**
 * Returns the colour of a terminal, which is also its class in the legend.
 * @param {NodeState} n
 * @param {Scene["talkers"]} talkers
 */
function terminalColour(n, talkers) {
  if (!n.powered) return "faint";
  if (talkers.has(n.name)) return "talk";
  if (n.floor === "requested" || n.floor === "queued") return "warn";
  if (n.hearing) return "hear";
  return n.registered && !n.standing && (n.cell || !n.position) ? "muted" : "bad";
}

/**
 * Shape says what colour does, for those who cannot tell them apart: a talker is large, a listener ringed, and one out of service hollow.
 * @param {Scene} scene
 * @param {Spot} spot
 */
function handset({ pen, talkers }, spot) {
  const colour = terminalColour(spot.state, talkers);
  if (colour === "talk") {
    pen.circle(spot, 17, { fill: colour, alpha: 0.2 });
    pen.circle(spot, 8, { fill: colour, stroke: "card", width: 2 });
  } else if (colour === "bad" || colour === "faint") {
    pen.circle(spot, 5, { fill: "card", stroke: colour, width: 2 });
  } else {
    pen.circle(spot, 6, { fill: colour });
    if (colour !== "muted") pen.circle(spot, 9.5, { stroke: colour, width: 1.5, dash: colour === "warn" ? [2, 4] : [] });
  }
}

/**
 * Thousands of squares are drawn much faster than circles.
 * @param {Scene} scene
 * @param {Spot} spot
 */
function speck({ pen, talkers }, { x, y, state }) {
  const colour = terminalColour(state, talkers);
  const side = colour === "muted" || colour === "faint" ? 2 : colour === "hear" ? 3 : 5;
  pen.context.fillStyle = pen.colour(colour);
  pen.context.fillRect(x - side / 2, y - side / 2, side, side);
}

/** Outlines on a grid of 24 by 24. */
const pictures = new Map(Object.entries({
  enb: "M12 10l-4 11M12 10l4 11M9.5 17h5M7.5 4.5a6.5 6.5 0 0 0 0 8M16.5 4.5a6.5 6.5 0 0 1 0 8M12 8v.1",
  pds: "M4 5h16v6H4zM4 13h16v6H4zM7.5 8v.1M7.5 16v.1",
  dispatcher: "M5 14v-2a7 7 0 0 1 14 0v2M5 13v4h2v-4zM19 13v4h-2v-4zM18 17c0 3-3 3-5 3",
  mesh_node: "M12 4a2 2 0 1 0 .1 0M5 15a2 2 0 1 0 .1 0M19 15a2 2 0 1 0 .1 0M11 8l-5 7M13 8l5 7M7 17h10",
  master: "M5 18L4 8l5 4 3-7 3 7 5-4-1 10z",
}).map(([kind, outline]) => [kind, new Path2D(outline)]));

/**
 * @param {Scene} scene
 * @param {Spot} spot
 */
function stationColour({ talkers }, { kind, state: n }) {
  if (!n.powered) return "faint";
  if (kind === "dispatcher") return terminalColour(n, talkers);
  if (kind === "mesh_node") return n.mesh ? "son" : "warn";
  if (kind === "enb" && !(n.s1_up && n.t1_up)) return n.fail_soft ? "warn" : "bad";
  return "accent";
}

/**
 * @param {Scene} scene
 * @param {Spot} spot
 */
function station(scene, spot) {
  const { pen } = scene;
  const [c, colour, master] = [pen.context, stationColour(scene, spot), spot.state.mesh?.master];
  pen.circle(spot, 15, { fill: master ? colour : "card", stroke: colour, width: 2, dash: spot.state.powered ? [] : [3, 4] });
  c.save();
  c.translate(spot.x - 10, spot.y - 10);
  c.scale(20 / 24, 20 / 24);
  c.setLineDash([]);
  c.strokeStyle = pen.colour(master ? "card" : colour);
  c.stroke(pictures.get(master ? "master" : spot.kind) ?? new Path2D());
  c.restore();
}

/**
 * Names the nodes in the order given, each where it covers no named node and no earlier name.
 * @param {Scene} scene
 * @param {Spot[]} named
 */
function paintNames({ pen, camera, talkers, selected }, named) {
  const written = named.flatMap(({ x, y, kind }) => (kind === "ue" ? [{ x, y, half: 4 }] : [-6, 6].map((dy) => ({ x, y: y + dy, half: 12 }))));
  for (const spot of new Set(named)) {
    const text = shortName(spot.name) + (spot.state.mesh ? ` #${spot.state.mesh.node_id}` : "");
    const half = pen.context.measureText(text).width / 2;
    const gap = spot.kind === "ue" && !talkers.has(spot.name) && spot.name !== selected ? 18 : 27;
    const offsets = spot.y < camera.top ? [[20 + half, -14]] : [[0, gap], [0, -gap], [gap - 6 + half, 0], [6 - gap - half, 0]];
    const choices = offsets.map(([dx, dy]) => ({ x: spot.x + dx, y: spot.y + dy }));
    const at = choices.find(({ x, y }) => written.every((w) => Math.abs(w.y - y) > 13 || Math.abs(w.x - x) > w.half + half + 3));
    if (!at) continue;
    written.push({ ...at, half });
    pen.text(text, at, spot.state.powered ? "text" : "muted");
  }
}

/** @param {Scene} scene */
export function paintNodes(scene) {
  const { pen, camera, spots, talkers } = scene;
  const inSight = [...spots.values()].filter(({ x, y, state }) =>
    x > -20 && x < camera.width + 20 && y < camera.height + 20 && (y > camera.top || !state.position));
  const crowded = inSight.length > crowd;
  const stations = inSight.filter((spot) => spot.kind !== "ue");
  const isNotable = (/** @type {Spot} */ spot) =>
    spot.name === scene.selected || (talkers.has(spot.name) && (!crowded || talkers.size <= mostTalkers));
  const notable = inSight.filter(isNotable);
  for (const spot of inSight) {
    if (spot.kind === "ue" && !isNotable(spot)) (crowded ? speck : handset)(scene, spot);
  }
  for (const spot of stations) station(scene, spot);
  for (const spot of notable) {
    if (spot.kind === "ue") handset(scene, spot);
    if (spot.name === scene.selected) pen.circle(spot, spot.kind === "ue" ? 13 : 19, { stroke: "text", width: 2 });
  }
  paintNames(scene, [...notable, ...stations, ...crowded ? [] : inSight].slice(0, 3 * crowd));
}
