// What lies under the nodes: the grid, coverage, links and the way of the voice.
import { roundStep } from "../lib/format.js";
import { t } from "../text/text.js";

/**
 * @typedef {object} Scene
 * @property {Lab} lab
 * @property {import("./pen.js").Pen} pen
 * @property {import("./camera.js").Camera} camera
 * @property {Map<string, import("./places.js").Spot>} spots
 * @property {Map<string, NodeState[]>} talkers
 * @property {string} selected
 * @typedef {[import("./pen.js").At | undefined, import("./pen.js").At | undefined]} Pair
 */

/** More lines to handsets than this would hide the map. */
const mostLines = 150;

/**
 * Says whether the voice is drawn in motion. A large lab is drawn only when a node changes.
 * @param {Lab} lab
 */
export function animated(lab) {
  return lab.info.size <= 4 * mostLines && !matchMedia("(prefers-reduced-motion: reduce)").matches;
}

/** @param {Scene} scene */
export function paintGrid({ pen, camera }) {
  const metres = roundStep(70 / camera.scale);
  const pitch = metres * camera.scale;
  const [x0, y0] = camera.toScreen([0, 0]);
  /** @type {Pair[]} */
  const lines = [];
  for (let x = x0 % pitch; x < camera.width; x += pitch) lines.push([{ x, y: 0 }, { x, y: camera.height }]);
  for (let y = y0 % pitch; y < camera.height; y += pitch) lines.push([{ x: 0, y }, { x: camera.width, y }]);
  pen.lines(lines, { stroke: "line", alpha: 0.5 });
  const [x, y] = [camera.width - 14, camera.height - 12];
  pen.lines([[{ x: x - pitch, y }, { x, y }]], { stroke: "muted", width: 2 });
  pen.text(metres < 1000 ? `${metres} m` : `${metres / 1000} km`, { x: x - pitch / 2, y: y - 10 }, "muted");
}

/**
 * Each cell fades towards the edge of its coverage. A sector is drawn over its beamwidth.
 * @param {Scene} scene
 */
export function paintCoverage({ lab, pen, camera, spots }) {
  const c = pen.context;
  for (const { node, coverage_m: metres, sector } of lab.topology.cells) {
    const site = spots.get(node);
    if (!site?.state.powered || !metres) continue;
    const radius = metres * camera.scale;
    const [middle, half] = sector ? [sector.azimuth - 90, sector.beamwidth / 2].map((degrees) => (degrees * Math.PI) / 180) : [0, Math.PI];
    pen.shape(() => {
      if (sector) c.moveTo(site.x, site.y);
      c.arc(site.x, site.y, radius, middle - half, middle + half);
      c.closePath();
    }, { stroke: "accent", alpha: 0.45, dash: radius < 5000 ? [4, 5] : [] });
    const glow = c.createRadialGradient(site.x, site.y, 0, site.x, site.y, radius);
    glow.addColorStop(0, `${pen.colour("accent")}30`);
    glow.addColorStop(0.15, `${pen.colour("accent")}0e`);
    glow.addColorStop(1, `${pen.colour("accent")}08`);
    c.fillStyle = glow;
    c.fill();
  }
}

/** @param {Scene} scene */
export function paintBand({ pen, camera }) {
  if (!camera.top) return;
  pen.shape((c) => c.rect(-1, -1, camera.width + 2, camera.top + 1), { fill: "raised", stroke: "line" });
  pen.text(t("Core network"), { x: 14, y: camera.top / 2 }, "muted", "left");
}

/** @param {Scene} scene */
export function paintLinks({ lab, pen, spots, selected }) {
  /** @type {(a?: string, b?: string) => Pair} */
  const pair = (a = "", b = "") => [spots.get(a), spots.get(b)];
  const { nodes, links = [] } = lab.topology;
  const states = [...lab.nodes.values()];
  const served = states.filter((n) => n.cell && (states.length <= mostLines || n.name === selected));
  pen.lines(links.slice(0, 4 * mostLines).map((l) => pair(...l.between)), { stroke: "faint", dash: [1, 5] });
  pen.lines(served.map((n) => pair(n.name, lab.siteOf(n))), { stroke: "faint", alpha: 0.6 });
  pen.lines(nodes.flatMap((n) => [n.mesh_only ? "" : n.core, ...n.attached ?? []].map((peer) => pair(n.name, peer))), { stroke: "faint", width: 2 });
  pen.lines(states.flatMap((n) => n.mesh?.neighbours.map((peer) => pair(n.name, peer)) ?? []), { stroke: "son", width: 2 });
}

/**
 * Returns the nodes from an eNB or a dispatcher to what runs its calls. Of a way through a mesh it gives only the ends.
 * @param {Lab} lab
 * @param {string} name
 */
function wayToCore(lab, name) {
  const { core, mesh_only: meshOnly } = lab.info.get(name) ?? {};
  if (!core || lab.nodes.get(name)?.fail_soft) return [name];
  if (!meshOnly && lab.pathBetween(name, core)?.state !== "cut") return [name, core];
  const relays = [name, core].flatMap((end) => lab.topology.nodes.find((n) => n.attached?.includes(end))?.name ?? []);
  return relays.length === 2 ? [name, ...relays, core] : [name];
}

/**
 * Dashes run from each talker through the core to those that hear it, as lab time passes.
 * @param {Scene} scene
 */
export function paintVoice({ lab, pen, spots, talkers }) {
  const aside = 3;
  const flowing = { width: 2, dash: [6, 7], offset: animated(lab) ? -((lab.now / 30e3) % 13) : 0 };
  /** @type {(names: string[]) => Pair[]} Each direction keeps to its own side of a link. */
  const legs = (names) => names.slice(1).map((name, i) => {
    const [a, b] = [spots.get(names[i]), spots.get(name)];
    if (!a || !b) return [a, b];
    const length = Math.hypot(b.x - a.x, b.y - a.y) || 1;
    const [dx, dy] = [(aside * (a.y - b.y)) / length, (aside * (b.x - a.x)) / length];
    return [{ x: a.x + dx, y: a.y + dy }, { x: b.x + dx, y: b.y + dy }];
  });
  /** @type {(terminals: NodeState[], down: boolean) => Pair[]} */
  const ways = (terminals, down) => {
    const entries = new Set(terminals.map((n) => lab.siteOf(n) ?? n.name));
    const air = terminals.length <= mostLines / 2 ? terminals.map((n) => [n.name, lab.siteOf(n) ?? ""]) : [];
    return [...air, ...[...entries].map((name) => wayToCore(lab, name))].flatMap((way) => legs(down ? way.reverse() : way));
  };
  pen.lines(ways([...talkers.values()].flat(), true), { ...flowing, stroke: "hear" });
  pen.lines(ways([...talkers.keys()].flatMap((name) => lab.nodes.get(name) ?? []), false), { ...flowing, stroke: "talk" });
}

/**
 * Names the interfaces on the wires, as the sequence chart does.
 * @param {Scene} scene
 */
export function paintInterfaces({ lab, pen, spots }) {
  const mostNamed = 2;
  const wired = (/** @type {string} */ kind) => lab.topology.nodes.filter((n) => n.kind === kind && !n.mesh_only).slice(0, mostNamed);
  for (const n of [...wired("enb"), ...wired("dispatcher").slice(0, 1)]) {
    const [a, b] = [spots.get(n.name), spots.get(n.core ?? "")];
    if (!a || !b) continue;
    const beside = a.y === b.y ? { x: 0, y: 13 } : { x: a.x < b.x ? -36 : 36, y: -4 };
    pen.text(n.kind === "enb" ? "S1 · T1" : "SIP", { x: (a.x + b.x) / 2 + beside.x, y: (a.y + b.y) / 2 + beside.y }, "muted");
  }
}

/** @param {Scene} scene */
export function paintFaults({ lab, pen, spots }) {
  for (const path of lab.paths) {
    const [a, b] = [spots.get(path.node), spots.get(path.peer)];
    if (!a || !b) continue;
    const [cut, middle] = [path.state === "cut", { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 }];
    const colour = cut ? "bad" : "warn";
    pen.lines([[a, b]], { stroke: colour, width: 2, dash: [2, 6] });
    pen.circle(middle, 9, { fill: "card", stroke: colour, width: 2 });
    pen.text(cut ? "✕" : "!", middle, colour);
  }
}
