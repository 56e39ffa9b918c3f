/**
 * Lab time in seconds, to the millisecond.
 * @param {number} us
 */
export function seconds(us) {
  return (Math.floor(us / 1000) / 1000).toFixed(3);
}

/**
 * A number with at most one decimal.
 * @param {number} value
 */
export function rounded(value) {
  return String(Math.round(value * 10) / 10);
}

/** @param {number} us */
export function duration(us) {
  return us < 1e6 ? `${rounded(us / 1000)} ms` : `${rounded(us / 1e6)} s`;
}

/**
 * @param {number} value
 * @param {number} digits
 */
export function hex(value, digits) {
  return value.toString(16).padStart(digits, "0");
}

/** @param {string} name Such as "ue.crew[0]". */
export function kindOf(name) {
  return name.split(".", 1)[0];
}

/**
 * A name without its kind.
 * @param {string} name
 */
export function shortName(name) {
  return name.replace(/^(ue|enb|pds|dispatcher|mesh_node|group)\./, "");
}

/**
 * The least of 1, 2 and 5 times a power of ten that is not below a positive value.
 * @param {number} value
 */
export function roundStep(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((factor) => factor * power >= value) ?? 10);
}

/**
 * Counts the items up to a time, of a list in the order of time.
 * @param {{time_us: number}[]} items
 * @param {number} us
 */
export function countUntil(items, us) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (items[middle].time_us <= us) low = middle + 1;
    else high = middle;
  }
  return low;
}
