// A dispatcher's console. Each button is a step of the lab, which the dispatcher carries out over SIP.
import { fill, h, setText, watcher } from "../lib/dom.js";
import { kindOf, shortName } from "../lib/format.js";
import { button, hint, select, setOptions } from "../lib/widgets.js";
import { floorText, talkButton } from "../parts/talk.js";
import { t } from "../text/text.js";
import { callTable, noticeTable } from "./records.js";

/** A call lasts until the dispatcher hangs up, or this long. */
const hold = "1h";

const shownMembers = 60;

/**
 * @param {string} title
 * @param {Child[]} controls
 */
function section(title, ...controls) {
  return h("div", { class: "orders", role: "group", "aria-label": title }, h("h3", {}, title), h("div", { class: "bar" }, controls));
}

/**
 * @param {string} label
 * @param {HTMLInputElement} input
 * @param {() => Promise<boolean>} send
 */
function sender(label, input, send) {
  const onsubmit = async (/** @type {Event} */ event) => {
    event.preventDefault();
    if (await send()) input.value = "";
  };
  return h("form", { class: "joined", onsubmit }, input, h("button", {}, label));
}

/**
 * Returns what a dispatcher can do to a group or a handset.
 * @param {App} app
 * @param {string} by
 * @param {string} to
 */
function orders(app, by, to) {
  /** @type {(label: string, step: string, attributes: Record<string, unknown>) => HTMLElement} */
  const order = (label, step, attributes) => button(label, () => app.step(step, attributes), { id: `order-${step}` });
  const body = h("input", { id: "order-text", required: true, size: 24, "aria-label": t("Text"), placeholder: t("Text") });
  const code = h("input", { id: "order-status", type: "number", required: true, min: 0, max: 65535, "aria-label": t("Status"), placeholder: "32768" });
  const isGroup = kindOf(to) === "group";
  const groups = select(t("To which group"), app.lab.topology.groups.map((g) => g.name), () => {}, "order-group");
  const regroup = (/** @type {string} */ how) => () => app.step("regroup", { by, group: groups.value, [how]: [to] });
  const kill = () => confirm(t("Disable {0} for good? It cannot be revived.", to)) && app.step("kill", { by, ue: to });
  return [
    section(t("Voice"),
      isGroup ? talkButton(app, "order-talk", () => ({ ue: by, group: to })).el : order(t("Private call"), "call", { from: by, to, hold }),
      order(t("Listen"), "listen", { by, to, hold }),
      order(isGroup ? t("Barge in for 5 s") : t("Barge in"), "barge_in", { by, to, hold: isGroup ? "5s" : hold }),
      order(t("Force release"), "force_release", { by, to }), order(t("Hang up"), "hang_up", { node: by })),
    section(t("Video"), order(t("Push video"), "video_push", { from: by, to, hold }),
      !isGroup && order(t("Pull video"), "video_pull", { by, ue: to, hold }), !isGroup && order(t("Video call"), "video_call", { from: by, to, hold })),
    section(t("Short data"),
      sender(t("Send text"), body, () => app.step("text", { from: by, to, body: JSON.stringify(body.value).replace(/([$%])\{/g, "$1$1{") })),
      sender(t("Send status"), code, () => app.step("status", { from: by, to, code: code.valueAsNumber }))),
    !isGroup && groups.length > 0 && section(t("Groups"), groups,
      button(t("Add"), regroup("add"), { id: "order-add" }), button(t("Remove"), regroup("remove"), { id: "order-remove" })),
    !isGroup && section(t("Handset"), order(t("Stun"), "stun", { by, ue: to }), order(t("Revive"), "revive", { by, ue: to }),
      button(t("Kill"), kill, { class: "danger" })),
  ];
}

/**
 * @param {Lab} lab
 * @param {string} target
 */
function members(lab, target) {
  const talkers = lab.talkers();
  return lab.names("ue").filter((name) => name === target || lab.groupsOf(name).includes(target)).map((name) => {
    const n = lab.nodes.get(name);
    const [tone, state] = talkers.has(name) ? ["talk", t("talks")] : n?.hearing ? ["hear", t("hears")]
      : n?.registered && !n.standing ? ["muted", t("idle")] : ["bad", t("no service")];
    return { text: `${shortName(name)}: ${state}`, tone };
  });
}

/**
 * @param {App} app
 * @returns {Part}
 */
export function dispatcherConsole(app) {
  const { lab } = app;
  const desks = lab.names("dispatcher").filter((name) => !lab.info.get(name)?.external);
  const desk = select(t("Dispatcher"), desks, () => app.redraw(), "desk");
  const target = select(t("Group or handset"), [], () => app.redraw(), "target");
  setOptions(target, [...lab.topology.groups.map((g) => g.name), ...lab.names("ue")]);
  const state = h("span", { class: "hint grow", role: "status" });
  const [people, actions, calls, notices] = [h("div", { class: "bar" }), h("div"), h("div", { id: "desk-calls" }), h("div", { id: "desk-notices" })];
  const [selectionChanged, choiceChanged, peopleChanged, dispatchChanged] = [watcher(), watcher(), watcher(), watcher()];

  function draw() {
    if (selectionChanged(app.node) && kindOf(app.node) === "ue") target.value = app.node;
    setText(state, floorText(lab.nodes.get(desk.value)));
    if (choiceChanged(desk.value, target.value)) fill(actions, target.value ? orders(app, desk.value, target.value) : []);
    if (peopleChanged(lab.nodesChanged, target.value)) {
      const all = members(lab, target.value);
      fill(people, all.slice(0, shownMembers).map(({ text, tone }) => h("span", { class: `chip ${tone}` }, text)),
        all.length > shownMembers && hint(t("and {0} more", all.length - shownMembers)));
    }
    if (dispatchChanged(lab.dispatch, desk.value)) {
      fill(calls, callTable(lab.dispatch.calls.filter((c) => !c.cause), t("None.")));
      fill(notices, noticeTable(lab.dispatch.notices.filter((n) => n.node === desk.value)));
    }
  }
  const el = h("div", { class: "stack" }, h("div", { class: "bar title" }, desk, "→", target, state),
    h("div", { class: "scroll padded", tabindex: 0 }, people, actions, h("h3", {}, t("Calls in progress")), calls, h("h3", {}, t("Received")), notices));
  return { el, draw };
}
