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
  pen.lines(nodes.flatMap((n) => [n.core, ...n.attached ?? []].map((peer) => pair(n.name, peer))), { stroke: "faint", width: 2 });
  pen.lines(states.flatMap((n) => n.mesh?.neighbours.map((peer) => pair(n.name, peer)) ?? []), { stroke: "son", width: 2 });
}

/**
 * Dashes run from each talker through the core to those that hear it, as lab time passes.
 * @param {Scene} scene
 */
export function paintVoice({ lab, pen, spots, talkers }) {
  const flowing = { width: 2.5, dash: [6, 7], offset: animated(lab) ? -((lab.now / 30e3) % 13) : 0 };
  /** The nodes from a terminal to what runs its calls. */
  const wayUp = (/** @type {NodeState} */ n) => {
    const site = lab.siteOf(n);
    return [n.name, site, lab.nodes.get(site ?? "")?.fail_soft ? undefined : lab.info.get(site ?? n.name)?.core].flatMap((name) => name ?? []);
  };
  /** @type {(names: string[], aside: number) => Pair[]} Each direction keeps to its own side of a link. */
  const legs = (names, aside) => names.slice(1).map((name, i) => {
    const [a, b] = [spots.get(names[i]), spots.get(name)];
    if (!a || !b) return [a, b];
    const length = Math.hypot(b.x - a.x, b.y - a.y) || 1;
    const [dx, dy] = [(aside * (a.y - b.y)) / length, (aside * (b.x - a.x)) / length];
    return [{ x: a.x + dx, y: a.y + dy }, { x: b.x + dx, y: b.y + dy }];
  });
  for (const [name, listeners] of talkers) {
    /** @type {Map<string, string[]>} */
    const shared = new Map();
    /** @type {Pair[]} */
    const last = [];
    for (const listener of listeners) {
      const down = wayUp(listener).reverse();
      if (down.length > 2) shared.set(down[1], down.slice(0, 2));
      if (listeners.length <= mostLines) last.push(...legs(down.slice(-2), 0));
    }
    pen.lines(last, { ...flowing, stroke: "hear", width: 1.5 });
    pen.lines([...shared.values()].flatMap((way) => legs(way, 4)), { ...flowing, stroke: "hear" });
    const talker = lab.nodes.get(name);
    if (talker) pen.lines(legs(wayUp(talker), 4), { ...flowing, stroke: "talk" });
  }
}

/**
 * Names the interfaces on the wires, as the sequence chart does.
 * @param {Scene} scene
 */
export function paintInterfaces({ lab, pen, spots }) {
  const mostNamed = 3;
  const wired = lab.topology.nodes.filter((n) => n.core);
  for (const n of wired.length <= mostNamed ? wired : []) {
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
