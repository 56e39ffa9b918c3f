import { fill, h, setText, watcher } from "../lib/dom.js";
import { button } from "../lib/widgets.js";

/**
 * Only the open tab is built and drawn.
 * @param {App} app
 * @param {Tab[]} all
 * @returns {Part}
 */
export function tabs(app, all) {
  app.tab ||= all[0].id;
  const open = (/** @type {number} */ i) => {
    app.tab = all[i].id;
    buttons[i].focus();
    app.redraw();
  };
  const badges = all.map(() => h("span", { class: "badge" }));
  const buttons = all.map((tab, i) => button([tab.label, badges[i]], () => open(i), { role: "tab", id: `tab-${tab.id}`, "aria-controls": "panel" }));
  const onkeydown = (/** @type {KeyboardEvent} */ event) => {
    const at = all.findIndex((tab) => tab.id === app.tab);
    const next = { ArrowLeft: at + all.length - 1, ArrowRight: at + 1, Home: 0, End: all.length - 1 }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    open(next % all.length);
  };
  const body = h("div", { class: "panel", id: "panel", role: "tabpanel" });
  /** @type {Map<string, Part>} */
  const built = new Map();
  const changed = watcher();

  function draw() {
    const tab = all.find(({ id }) => id === app.tab) ?? all[0];
    const part = built.get(tab.id) ?? tab.make(app);
    if (changed(tab)) {
      built.set(tab.id, part);
      buttons.forEach((el, i) => {
        el.setAttribute("aria-selected", String(all[i] === tab));
        el.tabIndex = all[i] === tab ? 0 : -1;
      });
      body.setAttribute("aria-labelledby", `tab-${tab.id}`);
      fill(body, part.el);
    }
    all.forEach(({ badge }, i) => setText(badges[i], String(badge?.() || "")));
    part.draw();
  }
  return { el: h("section", { class: "card side" }, h("div", { class: "tabs", role: "tablist", onkeydown }, buttons), body), draw };
}
