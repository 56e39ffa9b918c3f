// A scenario's assertions, and what led up to those that failed.
import { h } from "../lib/dom.js";
import { seconds } from "../lib/format.js";
import { button, chip, facts, hint, table } from "../lib/widgets.js";
import { comment, t } from "../text/text.js";

/**
 * @param {App} app
 * @param {LabEvent} e
 */
function describe(app, { time_us: time, node, kind, event }) {
  if (kind !== "message") {
    return h("code", {}, h("b", {}, kind), Object.entries(event).map(([name, value]) => ` ${name}=${JSON.stringify(value)}`).join("").slice(0, 300));
  }
  const show = () => app.showMessages({}, app.lab.messages.find((m) => m.time_us === time && m.from === node && m.data === event.data));
  return button(`${event.protocol}.${event.name}`, show, { class: "link" });
}

/**
 * Lists the events latest first, and marks those of nodes that the condition names.
 * @param {App} app
 * @param {Assertion} assertion
 * @param {LabEvent[]} events
 */
function leadUp(app, assertion, events) {
  const texts = [assertion.condition, ...Object.keys(assertion.values ?? {})];
  const rows = [...events].reverse().map((e) => [
    h("time", {}, seconds(e.time_us)), texts.some((text) => text.includes(`${e.node}.`)) ? h("mark", {}, e.node) : e.node, describe(app, e),
  ]);
  return h("details", { open: true }, h("summary", {}, t("The events just before it, latest first")),
    h("div", { class: "scroll events", tabindex: 0 }, table([t("Time"), t("Node"), t("Event")], rows)));
}

/**
 * @param {App} app
 * @param {Assertion} a
 * @param {LabEvent[] | null | undefined} events
 */
function verdict(app, a, events) {
  return h("li", { class: a.passed ? "verdict" : "verdict failed" },
    h("div", { class: "bar" }, a.passed ? chip(t("Passed"), "good") : chip(t("Failed"), "bad solid"), h("span", { class: "hint grow" }, `${a.file}:${a.line}`),
      button(t("Go to {0} s", seconds(a.at_ms * 1000)), () => app.seek?.(a.at_ms * 1000), { class: "link" })),
    h("pre", {}, a.condition),
    [a.message, a.problem].map((text) => text && h("p", { class: "problem" }, text)),
    a.values && facts(Object.entries(a.values).map(([name, value]) => [h("code", {}, name), h("code", {}, value)])),
    events && leadUp(app, a, events));
}

/**
 * @param {App} app
 * @param {Verdicts} report
 * @param {Recording} run
 * @returns {Part}
 */
export function verdicts(app, { assertions, error, notes }, run) {
  const all = assertions.map((a, i) => verdict(app, a, run.failures.find((f) => f.assertion === i)?.events));
  const [failed, passed] = [false, true].map((wanted) => all.filter((_, i) => assertions[i].passed === wanted));
  const el = h("div", { class: "scroll padded", id: "verdicts", tabindex: 0 },
    error && h("p", { class: "problem" }, t("The scenario stopped early: {0}", error)),
    h("h2", {}, t("{0} of {1} assertions held", passed.length, all.length)),
    notes.length > 0 && h("ul", { class: "notes" }, notes.map((note) => h("li", {}, comment(note)))),
    run.gaps?.includes("history") && hint(t("The run was long, so the map lacks its earliest changes.")),
    h("ol", {}, failed, passed));
  return { el, draw() {} };
}
