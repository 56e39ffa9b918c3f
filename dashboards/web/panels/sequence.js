// The message sequence chart. Only the rows in sight exist.
import { fill, h, place, setText, watcher } from "../lib/dom.js";
import { countUntil, seconds } from "../lib/format.js";
import { button } from "../lib/widgets.js";
import { t } from "../text/text.js";
import { filtered, filters } from "./filters.js";
import { Lanes } from "./lanes.js";
import { ends, messageDetail } from "./message.js";

// In pixels.
const rowHeight = 28;
const timeWidth = 70;
const leastLane = 62;

/** A silence this long is marked. */
const pauseUS = 200e3;

/** @type {Record<string, string>} */
const kindNames = { ue: "UE", enb: "eNB", pds: "PDS", dispatcher: "DC", mesh_node: "SON" };

/**
 * @param {Message} m
 * @param {Message | undefined} before
 * @param {Lanes} lanes
 * @param {number} pitch
 */
function row(m, before, lanes, pitch) {
  const xOf = (/** @type {number} */ lane) => timeWidth + (lane + 0.5) * pitch;
  const from = xOf(lanes.of(m.from));
  const reached = lanes.targets(m).map(xOf).filter((x) => x !== from);
  const dropped = m.faults?.split(",").includes("drop");
  // A message without a lane to go to gets a stub, and one that was dropped ends half way.
  const tips = (reached.length ? reached : [from + pitch / 3]).map((x) => (dropped ? (from + x) / 2 : x));
  const arrows = tips.map((x) => place(h("i", { class: `arrow ${x < from ? "leftward" : "rightward"}${dropped ? " dropped" : ""}` }),
    { left: Math.min(from, x), width: Math.abs(x - from) }));
  const [left, right] = [Math.min(from, ...tips), Math.max(from, ...tips)];
  const width = timeWidth + lanes.all.length * pitch;
  const label = h("span", { class: "label" }, m.name, h("small", {}, lanes.remark(m)), m.faults && h("small", { class: "fault" }, m.faults));
  return h("div", {
    class: before && m.time_us - before.time_us >= pauseUS ? "row pause" : "row", role: "option", id: `message-${m.id}`,
    "data-protocol": m.protocol, "aria-label": `${seconds(m.time_us)} s, ${m.name}, ${ends(m)}`,
  }, h("time", {}, before?.time_us !== m.time_us && seconds(m.time_us)), arrows,
  place(label, width - left >= right - timeWidth ? { left: left + 10 } : { right: width - right + 10 }));
}

/**
 * @param {App} app
 * @returns {Part}
 */
export function sequence(app) {
  const { lab } = app;
  const [bar, detail] = [filters(app), messageDetail(app)];
  const [heads, lifelines, rows] = [h("div", { class: "heads", "aria-hidden": "true" }), h("div", { "aria-hidden": "true" }), h("div")];
  const sheet = h("div", { class: "sheet" }, lifelines, rows);
  const chart = h("div", { class: "scroll chart", id: "chart", role: "listbox", tabindex: 0, "aria-label": t("Messages") }, heads, sheet);
  const count = h("span", { class: "hint grow", id: "message-count" });
  /** @type {Message[]} */
  let list = [];
  let lanes = new Lanes(lab, list, []);
  /** @type {Map<Message, HTMLElement>} */
  const shown = new Map();
  /** Whether the chart keeps to its end, and where it was last scrolled to. */
  let [following, scrolled] = [Boolean(app.api), 0];
  const follow = button(t("Follow the latest"), () => {
    following = true;
    app.selectMessage(undefined);
  }, { id: "follow" });

  chart.addEventListener("scroll", () => {
    if (Math.abs(chart.scrollTop - scrolled) > 1) following = Boolean(app.api) && chart.scrollHeight - chart.scrollTop - chart.clientHeight < 4;
    scrolled = chart.scrollTop;
    app.redraw();
  });
  // A row may move between a press and its release.
  sheet.addEventListener("mousedown", (event) => app.selectMessage(list[Math.floor((event.clientY - sheet.getBoundingClientRect().top) / rowHeight)]));
  chart.addEventListener("keydown", (event) => {
    const at = app.message ? list.indexOf(app.message) : -1;
    const page = Math.floor(chart.clientHeight / rowHeight) - 2;
    const step = { ArrowUp: -1, ArrowDown: 1, PageUp: -page, PageDown: page, Home: -Infinity, End: Infinity }[event.key];
    if (event.key === "Escape") app.selectMessage(undefined);
    if (step === undefined) return;
    event.preventDefault();
    const next = at < 0 && Number.isFinite(step) ? Math.ceil(scrolled / rowHeight) : at + step;
    app.selectMessage(list[Math.min(Math.max(next, 0), list.length - 1)]);
  });

  /** Makes the list again, and keeps the top row in place while older ones are dropped. */
  function refilter() {
    const top = list[Math.floor(scrolled / rowHeight)];
    list = filtered(lab, app.filter);
    lanes = new Lanes(lab, list, [app.filter.node, lab.calls.find((c) => c.id === app.filter.call)?.caller]);
    scrolled = top ? countUntil(list, top.time_us - 1) * rowHeight : 0;
    if (list.includes(top)) scrolled = list.indexOf(top) * rowHeight + (chart.scrollTop % rowHeight);
    place(sheet, { height: list.length * rowHeight });
    setText(count, lab.truncated ? t("{0} messages; older ones are not kept", list.length) : t("{0} messages", list.length));
  }

  /** @param {number} pitch */
  function drawLanes(pitch) {
    const width = timeWidth + lanes.all.length * pitch;
    for (const el of [heads, sheet]) place(el, { width });
    fill(heads, lanes.all.map(({ kind, title, node }, i) =>
      place(h("span", { title: node }, h("small", {}, kindNames[kind]), title), { left: timeWidth + i * pitch, width: pitch })));
    fill(lifelines, lanes.all.map((_, i) => place(h("i", { class: "lifeline" }), { left: timeWidth + (i + 0.5) * pitch })));
    fill(rows);
    shown.clear();
  }

  /** @param {number} pitch */
  function drawRows(pitch) {
    const first = Math.max(Math.floor(scrolled / rowHeight) - 5, 0);
    const wanted = list.slice(first, first + Math.ceil(chart.clientHeight / rowHeight) + 10);
    for (const [m, el] of shown) {
      if (!wanted.includes(m) && shown.delete(m)) el.remove();
    }
    wanted.forEach((m, i) => {
      const el = shown.get(m) ?? rows.appendChild(row(m, list[first + i - 1], lanes, pitch));
      shown.set(m, place(el, { top: (first + i) * rowHeight }));
      el.setAttribute("aria-selected", String(m === app.message));
      el.classList.toggle("later", Boolean(app.seek) && m.time_us > lab.now);
    });
    if (app.message) chart.setAttribute("aria-activedescendant", `message-${app.message.id}`);
    else chart.removeAttribute("aria-activedescendant");
  }

  /** @param {number} index */
  function reveal(index) {
    const [top, room] = [index * rowHeight, chart.clientHeight - heads.offsetHeight - rowHeight];
    const far = top < scrolled - rowHeight || top > scrolled + room + rowHeight;
    scrolled = far ? top - room / 2 : Math.min(Math.max(scrolled, top - room), top);
    following = false;
  }

  const [listChanged, lanesChanged, aimChanged] = [watcher(), watcher(), watcher()];
  function draw() {
    bar.draw();
    detail.draw();
    if (listChanged(lab.messages, app.filter)) refilter();
    const pitch = Math.max(Math.floor((chart.clientWidth - timeWidth) / (lanes.all.length || 1)), leastLane);
    if (lanesChanged(lanes.key, pitch, app.filter)) drawLanes(pitch);
    if (aimChanged(app.message, app.filter, app.seek && lab.now)) {
      const chosen = app.message && (!app.seek || app.message.time_us === lab.now) ? list.indexOf(app.message) : -1;
      if (chosen >= 0) reveal(chosen);
      else if (app.seek) reveal(countUntil(list, lab.now) - 1);
    }
    const wanted = following ? chart.scrollHeight : scrolled;
    // Setting it needlessly would halt a scroll that is under way.
    if (Math.abs(chart.scrollTop - wanted) > 1) chart.scrollTop = wanted;
    scrolled = chart.scrollTop;
    follow.hidden = following || !app.api;
    drawRows(pitch);
  }
  return { el: h("div", { class: "sequence" }, bar.el, chart, h("div", { class: "bar foot" }, count, follow), detail.el), draw };
}
