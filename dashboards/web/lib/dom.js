// Builds elements. A string always becomes a text node, so nothing from a lab is ever parsed as markup.

/** @typedef {Record<string, string | number | boolean | undefined | ((event: any) => unknown)>} Attributes */

/**
 * @template {Element} E
 * @param {E} el
 * @param {Attributes} attributes A function listens to the event that follows "on" in its name.
 * @param {(Child | Child[])[]} children
 */
function build(el, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") el.addEventListener(name.slice(2), value);
    else if (value !== undefined && value !== false) el.setAttribute(name, value === true ? "" : String(value));
  }
  fill(el, ...children);
  return el;
}

/**
 * Replaces an element's children, leaving out those that are false or missing.
 * @param {Element} el
 * @param {(Child | Child[])[]} children
 */
export function fill(el, ...children) {
  const all = document.createDocumentFragment();
  for (const child of children.flat()) {
    if (child || child === 0) all.append(typeof child === "number" ? String(child) : child);
  }
  el.replaceChildren(all);
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Attributes} attributes
 * @param {(Child | Child[])[]} children
 */
export function h(tag, attributes = {}, ...children) {
  return build(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {(Child | Child[])[]} children
 */
export function svg(tag, attributes, ...children) {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * Sets lengths in pixels. The content security policy allows no style attribute.
 * @param {HTMLElement} el
 * @param {Record<string, number>} lengths
 */
export function place(el, lengths) {
  for (const [name, pixels] of Object.entries(lengths)) el.style.setProperty(name, `${pixels}px`);
  return el;
}

/**
 * Leaves an unchanged text alone, so that it can be selected and is not read out again.
 * @param {Element} el
 * @param {string} text
 */
export function setText(el, text) {
  if (el.textContent !== text) el.textContent = text;
}

/** Returns a function that says whether its arguments differ from those of its last call. */
export function watcher() {
  /** @type {unknown[] | undefined} */
  let last;
  return (/** @type {unknown[]} */ ...now) => {
    const same = last?.length === now.length && last.every((value, i) => value === now[i]);
    last = now;
    return !same;
  };
}

/** Returns the data that a stand-alone page carries. */
export function embeddedData() {
  return JSON.parse(document.getElementById("data")?.textContent ?? "");
}
