// Call detail records, and the short data and refusals that terminals received.
import { fill, h, watcher } from "../lib/dom.js";
import { duration, seconds } from "../lib/format.js";
import { chip, table } from "../lib/widgets.js";
import { t, word } from "../text/text.js";

/**
 * @param {CallRecord[]} calls
 * @param {string} empty
 */
export function callTable(calls, empty) {
  return table([t("Time"), t("Service"), t("From"), t("To"), t("Length"), t("Outcome")], [...calls].reverse().map((c) => [
    h("time", {}, seconds(c.start_us)), word(c.service), c.caller || c.caller_number, c.called || c.called_number,
    c.answer_us && c.end_us ? duration(c.end_us - c.answer_us) : "",
    c.cause ? chip(word(c.cause), c.answer_us ? "" : "bad") : chip(word(c.answer_us ? "active" : "requested"), "good"),
  ]), empty);
}

/** @param {Notice} n */
function noticeText(n) {
  if (n.kind === "refused") return chip(t("{0} refused: {1}", word(n.service ?? ""), word(n.cause ?? "")), "bad");
  if (n.kind === "status") return n.status ? chip(t("status {0}", n.status)) : chip(t("Emergency"), "bad solid");
  return h("bdi", {}, n.body);
}

/** @param {Notice[]} notices */
export function noticeTable(notices) {
  return table([t("Time"), t("Node"), t("Other party"), t("Content")], [...notices].reverse().map((n) => [
    h("time", {}, seconds(n.time_us)), n.node, n.group ? `${n.peer} (${n.group})` : n.peer, noticeText(n),
  ]), t("None so far."));
}

/**
 * @param {App} app
 * @returns {Part}
 */
export function records({ lab, api }) {
  const [calls, notices] = [h("div", { id: "records" }), h("div")];
  const download = api && h("a", { href: api.address("calls.csv"), download: "calls.csv" }, t("All as CSV"));
  const changed = watcher();

  function draw() {
    if (!changed(lab.dispatch)) return;
    fill(calls, callTable(lab.dispatch.calls, t("None so far.")));
    fill(notices, noticeTable(lab.dispatch.notices));
  }
  const el = h("div", { class: "scroll padded", tabindex: 0 },
    h("div", { class: "bar" }, h("h3", { class: "grow" }, t("Latest calls")), download), calls, h("h3", {}, t("Short data and refusals")), notices);
  return { el, draw };
}
