import { fill, h, svg } from "./dom.js";

const icons = {
  logo: "M12 10v12M7 5a7 7 0 0 0 0 10M17 5a7 7 0 0 1 0 10",
  pause: "M8 5v14M16 5v14",
  play: "M7 5l12 7-12 7z",
  step: "M6 5l9 7-9 7zM19 5v14",
  plus: "M5 12h14M12 5v14",
  minus: "M5 12h14",
  fit: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
  coverage: "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18M12 11v2",
  close: "M6 6l12 12M18 6L6 18",
  theme: "M20 14a8 8 0 1 1-10-10 7 7 0 0 0 10 10z",
  help: "M9 9a3 3 0 1 1 4.5 2.6c-1 .6-1.5 1.2-1.5 2.4M12 18v.1",
  microphone: "M9 6a3 3 0 0 1 6 0v5a3 3 0 0 1-6 0zM5 11a7 7 0 0 0 14 0M12 18v3",
};

/** @param {keyof typeof icons} name */
export function icon(name) {
  return svg("svg", { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: icons[name] }));
}

/**
 * @param {Child | Child[]} label
 * @param {() => unknown} onclick
 * @param {import("./dom.js").Attributes} attributes
 */
export function button(label, onclick, attributes = {}) {
  return h("button", { type: "button", onclick, ...attributes }, label);
}

/**
 * @param {keyof typeof icons} name
 * @param {string} label
 * @param {() => unknown} onclick
 * @param {string} [id]
 */
export function iconButton(name, label, onclick, id) {
  return button(icon(name), onclick, { class: "square", title: label, "aria-label": label, id });
}

/** @typedef {(string | [string, string])[]} Options Each is a value, or a value and its text. */

/**
 * @param {string} label
 * @param {Options} options
 * @param {(value: string) => unknown} choose
 * @param {string} [id]
 */
export function select(label, options, choose, id) {
  const el = h("select", { "aria-label": label, title: label, id });
  el.addEventListener("change", () => choose(el.value));
  setOptions(el, options);
  return el;
}

/**
 * Keeps the choice, if it is still offered.
 * @param {HTMLSelectElement} el
 * @param {Options} options
 */
export function setOptions(el, options) {
  const chosen = el.value;
  const pairs = options.map((o) => (typeof o === "string" ? [o, o] : o));
  fill(el, pairs.map(([value, text]) => h("option", { value, selected: value === chosen }, text)));
}

/**
 * @param {string} label
 * @param {() => unknown} onchange
 */
export function checkbox(label, onchange = () => {}) {
  const input = h("input", { type: "checkbox", onchange });
  return { input, el: h("label", { class: "check" }, input, label) };
}

/**
 * @param {string} text
 * @param {string} tone A class of theme.css, such as "good" or "bad".
 */
export function chip(text, tone = "") {
  return h("span", { class: `chip ${tone}` }, text);
}

/** @param {string} text */
export function hint(text) {
  return h("p", { class: "hint" }, text);
}

/**
 * @param {string[]} heads
 * @param {(Child | Child[])[][]} rows
 * @param {string} [empty] What to say in place of a table without rows.
 */
export function table(heads, rows, empty = "") {
  if (!rows.length) return hint(empty);
  return h("table", {},
    h("thead", {}, h("tr", {}, heads.map((head) => h("th", { scope: "col" }, head)))),
    h("tbody", {}, rows.map((row) => h("tr", {}, row.map((cell) => h("td", {}, cell))))));
}

/**
 * Lists the facts that have a value.
 * @param {[Child, Child | Child[]][]} pairs
 */
export function facts(pairs) {
  const known = pairs.filter(([, value]) => value || value === 0);
  return h("dl", { class: "facts" }, known.flatMap(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]));
}
