import { h, watcher } from "../lib/dom.js";
import { seconds } from "../lib/format.js";
import { checkbox } from "../lib/widgets.js";
import { comment, t } from "../text/text.js";

const shownLines = 200;

/**
 * The latest lines up to the time shown.
 * @param {App} app
 * @returns {Part}
 */
export function commentary(app) {
  const { lab } = app;
  const problems = checkbox(t("Problems only"), () => app.redraw());
  const list = h("ol", { class: "scroll lines", id: "commentary", tabindex: 0, "aria-label": t("What is happening") });
  /** @type {Map<Line, HTMLElement>} */
  const shown = new Map();
  const changed = watcher();

  function draw() {
    if (!changed(lab.log, app.seek && lab.now, problems.input.checked)) return;
    const following = app.seek || list.scrollHeight - list.scrollTop - list.clientHeight < 24;
    const lines = new Set(lab.log.filter((l) => l.time_us <= lab.now && (!problems.input.checked || l.topic === "problem")).slice(-shownLines));
    // Lines that stay are left in place, so that they can be read and copied while others arrive.
    for (const [line, el] of shown) {
      if (!lines.has(line) && shown.delete(line)) el.remove();
    }
    let next = list.firstChild;
    for (const line of lines) {
      const el = shown.get(line) ?? h("li", { "data-topic": line.topic }, h("time", {}, seconds(line.time_us)), h("span", {}, comment(line.text)));
      shown.set(line, el);
      if (el === next) next = el.nextSibling;
      else list.insertBefore(el, next);
    }
    if (following) list.scrollTop = list.scrollHeight;
  }
  const title = h("div", { class: "bar title" }, h("h2", { class: "grow" }, t("What is happening")), problems.el);
  return { el: h("section", { class: "card" }, title, list), draw };
}
