// Cell status and the eNBs' alarms (TS 01.006, 8.4.3 and 8.4.4).
import { fill, h, watcher } from "../lib/dom.js";
import { duration, seconds } from "../lib/format.js";
import { button, chip, hint, table } from "../lib/widgets.js";
import { t, word } from "../text/text.js";

/** @type {Record<string, string>} */
const tones = { in_service: "good", congested: "warn", fail_soft: "warn", no_core: "bad", off: "bad", critical: "bad", major: "warn" };

/** @param {Alarm[]} alarms */
function alarmTable(alarms) {
  const shown = 200;
  return table([t("Time"), t("Node"), t("Alarm"), t("Severity"), t("Length")], alarms.slice(-shown).reverse().map((a) => [
    h("time", {}, seconds(a.raised_us)), a.cell ? `${a.node} (${a.cell})` : a.node, word(a.name), chip(word(a.severity), tones[a.severity]),
    !a.active && duration((a.ended_us ?? 0) - a.raised_us),
  ]), t("None."));
}

/**
 * @param {App} app
 * @returns {Part}
 */
export function health(app) {
  const { lab } = app;
  const [cells, active, history] = ["cells", "alarms", "alarm-history"].map((id) => h("div", { id }));
  const past = () => lab.health.alarms.filter((a) => !a.active);
  const clear = button(t("Clear"), () => new Set(past().map((a) => a.node)).forEach((node) => app.step("clear_alarms", { node })), { id: "clear-alarms" });
  const changed = watcher();

  function draw() {
    if (!changed(lab.health)) return;
    fill(cells, table([t("Cell"), t("State"), t("UEs"), t("Connected")],
      lab.health.cells.map((c) => [c.name, chip(word(c.state), tones[c.state]), c.ues, c.connected])));
    fill(active, alarmTable(lab.health.alarms.filter((a) => a.active)));
    fill(history, alarmTable(past()));
    clear.hidden = !app.api || !past().length;
  }
  const el = h("div", { class: "scroll padded", tabindex: 0 },
    !app.api && hint(t("As at the end of the scenario.")), h("h3", {}, t("Active alarms")), active, h("h3", {}, t("Cells")), cells,
    h("div", { class: "bar" }, h("h3", { class: "grow" }, t("Alarm history")), clear), history);
  return { el, draw };
}
