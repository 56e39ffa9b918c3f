// The push-to-talk key.
import { h, setText, watcher } from "../lib/dom.js";
import { checkbox, icon, select, setOptions } from "../lib/widgets.js";
import { t } from "../text/text.js";

/** @typedef {{ue: string, group: string, emergency?: boolean}} Turn */

/**
 * The one key that the page holds.
 * @type {{app: App, turn: Turn, el: HTMLElement} | undefined}
 */
let held;

/**
 * What the T key presses.
 * @type {(() => void) | undefined}
 */
let shortcut;

function release() {
  if (!held) return;
  const { app, turn, el } = held;
  held = undefined;
  el.setAttribute("aria-pressed", "false");
  app.attempt(app.api?.post("key", { ...turn, down: false }));
}

// However the hold ends, the lab must hear of it.
for (const type of ["blur", "pagehide", "pointerup", "pointercancel"]) addEventListener(type, release);
addEventListener("keyup", (event) => ["t", " ", "enter"].includes(event.key?.toLowerCase()) && release());
addEventListener("keydown", (event) => {
  const typing = event.target instanceof Element && event.target.matches("input:not([type=checkbox]), select");
  if (event.key?.toLowerCase() === "t" && !typing && !event.repeat && !event.ctrlKey && !event.metaKey && !event.altKey) shortcut?.();
});

/**
 * A button that holds a terminal's key for as long as it is held itself.
 * @param {App} app
 * @param {string} id
 * @param {() => Turn} chosen
 */
export function talkButton(app, id, chosen) {
  const el = h("button", { type: "button", id, class: "talk", "aria-pressed": "false" }, icon("microphone"), t("Hold to talk"));
  const press = () => {
    if (held || el.disabled) return;
    held = { app, turn: chosen(), el };
    el.setAttribute("aria-pressed", "true");
    app.attempt(app.api?.post("key", { ...held.turn, down: true }));
  };
  el.addEventListener("pointerdown", (event) => event.button === 0 && press());
  el.addEventListener("keydown", (event) => [" ", "Enter"].includes(event.key) && !event.repeat && press());
  el.addEventListener("contextmenu", (event) => event.preventDefault());
  return { el, press };
}

/**
 * Says what has come of a terminal's key.
 * @param {NodeState | undefined} state
 */
export function floorText(state) {
  if (!state?.powered) return t("It is switched off.");
  /** @type {Record<string, string>} */
  const texts = {
    requested: t("Asking for the floor…"), queued: t("Waiting in the queue…"), granted: t("It has the floor."),
    denied: t("The floor was refused."), revoked: t("The floor was taken away."),
  };
  return texts[state.floor ?? ""] ?? (state.registered ? "" : t("It is not registered."));
}

/**
 * @param {App} app
 * @returns {Part}
 */
export function talkBar(app) {
  const { lab } = app;
  const handsets = lab.names("ue");
  const who = select(t("Who talks"), handsets, (name) => app.selectNode(name), "talker");
  who.value = handsets.find((name) => lab.groupsOf(name).length) ?? who.value;
  const group = select(t("To which group"), [], () => {}, "talk-group");
  const emergency = checkbox(t("Emergency"));
  const key = talkButton(app, "talk", () => ({ ue: who.value, group: group.value, emergency: emergency.input.checked }));
  shortcut = key.press;
  const state = h("span", { class: "hint grow", role: "status", id: "floor" });
  const [selectionChanged, groupsChanged] = [watcher(), watcher()];

  function draw() {
    if (!held && selectionChanged(app.node) && lab.info.get(app.node)?.kind === "ue") who.value = app.node;
    const groups = lab.groupsOf(who.value);
    if (groupsChanged(groups.join(" "))) setOptions(group, groups);
    key.el.disabled = !groups.length && !held;
    setText(state, groups.length ? floorText(lab.nodes.get(who.value)) : t("It belongs to no group."));
  }
  return { el: h("div", { class: "bar talk-bar", hidden: !handsets.length }, key.el, who, "→", group, emergency.el, state), draw };
}
