// Where each node is drawn.

/** @typedef {{name: string, kind: string, state: NodeState, x: number, y: number}} Spot In pixels. */

/** The height of the band in which nodes without an antenna are drawn. */
export const wiredBand = 58;

const mostSeparated = 60;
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
 * Returns the nth place on a spiral around a spot.
 * @param {Spot} spot
 * @param {number} n
 */
function around({ x, y }, n) {
  const radius = 5 * Math.sqrt(n);
  return { x: x + radius * Math.cos(n * goldenAngle), y: y + radius * Math.sin(n * goldenAngle) };
}

/**
 * Moves each marker that would be hidden to the nearest free place, so that it can be seen and selected.
 * @param {Spot[]} spots
 */
function separate(spots) {
  const radiusOf = (/** @type {Spot} */ spot) => (spot.kind === "ue" ? 9 : 17);
  const ordered = spots.sort((a, b) => radiusOf(b) - radiusOf(a));
  ordered.forEach((spot, i) => {
    const earlier = ordered.slice(0, i);
    const covered = (/** @type {{x: number, y: number}} */ at) =>
      earlier.some((other) => (other.x - at.x) ** 2 + (other.y - at.y) ** 2 < (radiusOf(other) + radiusOf(spot)) ** 2);
    let n = 0;
    while (covered(around(spot, n))) n++;
    Object.assign(spot, around(spot, n));
  });
}

/**
 * In a crowd, moves only the markers that have the very same place.
 * @param {Spot[]} spots
 */
function spread(spots) {
  /** @type {Map<string, number>} */
  const taken = new Map();
  for (const spot of spots) {
    const key = `${spot.x} ${spot.y}`;
    const before = taken.get(key) ?? 0;
    taken.set(key, before + 1);
    if (before) Object.assign(spot, around(spot, before + 12));
  }
}

/**
 * @param {Lab} lab
 * @param {import("./camera.js").Camera} camera
 * @param {(state: NodeState) => Point | undefined} positionOf
 */
export function placeNodes(lab, camera, positionOf) {
  const spots = [...lab.nodes.values()].map((state) => {
    const position = positionOf(state);
    const [x, y] = position ? camera.toScreen(position) : [0, wiredBand / 2];
    return { name: state.name, kind: lab.info.get(state.name)?.kind ?? "", state, x, y };
  });
  const [radios, wired] = [spots.filter((spot) => spot.state.position), spots.filter((spot) => !spot.state.position)];
  (radios.length <= mostSeparated ? separate : spread)(radios);
  const pitch = Math.min(170, camera.width / (wired.length + 1));
  wired.forEach((spot, i) => (spot.x = camera.width / 2 + pitch * (i - (wired.length - 1) / 2)));
  return new Map(spots.map((spot) => [spot.name, spot]));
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
