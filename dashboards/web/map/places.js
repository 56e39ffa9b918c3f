// Where each node is drawn.

/** @typedef {{name: string, kind: string, state: NodeState, x: number, y: number}} Spot In pixels. */

/** The height of the band in which nodes without an antenna are drawn. */
export const wiredBand = 58;

const hop = 300;
const goldenAngle = Math.PI * (3 - Math.sqrt(5));

/**
 * Counts the hops from a node to every other.
 * @param {number[][]} neighbours
 * @param {number} from
 */
function hopsFrom(neighbours, from) {
  const hops = new Map([[from, 0]]);
  for (const [node, count] of hops) {
    for (const next of neighbours[node]) {
      if (!hops.has(next)) hops.set(next, count + 1);
    }
  }
  return hops;
}

/**
 * Lays out a lab whose radio goes by links and not by positions, so that distances follow the number of hops.
 * @param {string[]} names
 * @param {[string, string][]} links
 * @returns {Map<string, Point>}
 */
export function graphLayout(names, links) {
  const index = new Map(names.map((name, i) => [name, i]));
  /** @type {number[][]} */
  const neighbours = names.map(() => []);
  for (const [a, b] of links.map((ends) => ends.map((name) => index.get(name) ?? 0))) {
    neighbours[a].push(b);
    neighbours[b].push(a);
  }
  /** @type {Point[]} */
  const points = names.map((_, i) => [hop * (i - names.length / 2), hop * Math.sin(i * goldenAngle)]);
  const mostRelaxed = 150;
  if (names.length > mostRelaxed) {
    return new Map(names.map((name, i) => [name, [hop * Math.sqrt(i) * Math.cos(i * goldenAngle), hop * Math.sqrt(i) * Math.sin(i * goldenAngle)]]));
  }
  const hops = names.map((_, i) => hopsFrom(neighbours, i));
  const apart = 1 + Math.max(...hops.map((counts) => Math.max(...counts.values()))) / 2;
  // Stress majorisation: each node moves to the weighted mean of where the others would have it.
  for (let round = 0; round < 60 && names.length > 1; round++) {
    points.forEach(([x, y], i) => {
      let [sumX, sumY, weights] = [0, 0, 0];
      points.forEach((other, j) => {
        if (i === j) return;
        const wanted = hop * (hops[i].get(j) ?? apart);
        const stretch = wanted / (Math.hypot(x - other[0], y - other[1]) || 1);
        sumX += (other[0] + (x - other[0]) * stretch) / wanted ** 2;
        sumY += (other[1] + (y - other[1]) * stretch) / wanted ** 2;
        weights += 1 / wanted ** 2;
      });
      points[i] = [sumX / weights, sumY / weights];
    });
  }
  return new Map(names.map((name, i) => [name, points[i]]));
}

/**
 * Nodes that share a position are spread around it, so that each can be selected.
 * @param {Lab} lab
 * @param {import("./camera.js").Camera} camera
 * @param {(state: NodeState) => Point | undefined} positionOf
 */
export function placeNodes(lab, camera, positionOf) {
  /** @type {Map<string, Spot>} */
  const spots = new Map();
  /** @type {Map<string, number>} */
  const taken = new Map();
  /** @type {Spot[]} */
  const wired = [];
  const spread = lab.info.size > 200 ? 5 : 26;
  for (const { name, kind } of lab.topology.nodes) {
    const state = lab.nodes.get(name);
    if (!state) continue;
    const spot = { name, kind, state, x: 0, y: wiredBand / 2 };
    spots.set(name, spot);
    const position = positionOf(state);
    if (!position) {
      wired.push(spot);
      continue;
    }
    const key = position.join();
    const before = taken.get(key) ?? 0;
    taken.set(key, before + 1);
    const [x, y] = camera.toScreen(position);
    const radius = before && 14 + spread * Math.sqrt(before);
    spot.x = x + radius * Math.cos(before * goldenAngle);
    spot.y = y + radius * Math.sin(before * goldenAngle);
  }
  const pitch = Math.min(170, camera.width / (wired.length + 1));
  wired.forEach((spot, i) => (spot.x = camera.width / 2 + pitch * (i - (wired.length - 1) / 2)));
  return spots;
}

/**
 * Returns the node under a pixel, if there is one.
 * @param {Iterable<Spot>} spots
 * @param {Point} pixel
 */
export function spotAt(spots, [x, y]) {
  return cheapest(spots, (spot) => {
    const distance = Math.hypot(spot.x - x, spot.y - y);
    // In a crowd, a site would otherwise be out of reach.
    return distance > 18 ? Infinity : distance - (spot.kind === "ue" ? 0 : 8);
  });
}

/**
 * Returns the next node in a direction, if there is one.
 * @param {Iterable<Spot>} spots
 * @param {Spot} from
 * @param {Point} direction
 */
export function spotTowards(spots, from, [dx, dy]) {
  return cheapest(spots, ({ x, y }) => {
    const ahead = (x - from.x) * dx + (y - from.y) * dy;
    return ahead > 0 ? ahead + 2 * Math.abs((x - from.x) * dy + (y - from.y) * dx) : Infinity;
  });
}

/**
 * @param {Iterable<Spot>} spots
 * @param {(spot: Spot) => number} costOf
 */
function cheapest(spots, costOf) {
  let [found, least] = [/** @type {Spot | undefined} */ (undefined), Infinity];
  for (const spot of spots) {
    const cost = costOf(spot);
    if (cost < least) [found, least] = [spot, cost];
  }
  return found;
}
