// One group call in six steps, each tied to the message that made it happen.
import { fill, h, setText, watcher } from "../lib/dom.js";
import { duration } from "../lib/format.js";
import { button, chip } from "../lib/widgets.js";
import { t, word } from "../text/text.js";

/**
 * A step is shown by the first message with one of its names. A dispatcher's are SIP.
 * @typedef {{title: string, text: string, messages?: string[], time?: (call: Call) => number | undefined}} Step
 */

/** @returns {Step[]} */
function steps() {
  return [
    { title: t("Press"), text: t("The caller presses the key, and connects to its cell."), time: (call) => call.start_us },
    { title: t("Request"), text: t("It asks the core for a call to the group."), messages: ["CallRequest", "INVITE"] },
    { title: t("Paging"), text: t("The cells wake the group's members."), messages: ["TrunkingPaging"] },
    { title: t("Channel"), text: t("Each cell opens one channel for all its listeners."), messages: ["GroupCallConfig"] },
    { title: t("Talk"), text: t("The caller gets the floor. Others wait their turn."), messages: ["CallAccept", "OK"] },
    { title: t("Release"), text: t("The core ends the call and frees the channel."), messages: ["GroupCallRelease"], time: (call) => call.end_us },
  ];
}

/**
 * @param {Call} call
 * @param {number} now
 */
function outcome(call, now) {
  if (call.end_us && call.end_us <= now) {
    return chip(`${word(call.state)}: ${word(call.cause ?? "")}`, call.state === "failed" ? "bad" : "");
  }
  return call.state === "requested" || call.state === "failed" ? chip(word("requested"), "warn") : chip(word("active"), "good");
}

/**
 * @param {App} app
 * @returns {Part}
 */
export function story(app) {
  const { lab } = app;
  const about = h("div", { class: "about" });
  /** @type {Call | undefined} */
  let call;
  /** @type {Message[]} */
  let messages = [];
  const messageOf = (/** @type {Step} */ step) => messages.find((m) => step.messages?.includes(m.name) ?? true);
  const items = steps().map((step, i) => {
    const when = h("span", { class: "when" });
    const el = button([h("span", { class: "head" }, h("b", { class: "number" }, i + 1), h("b", {}, step.title), when), h("span", {}, step.text)],
      () => call && app.showMessages({ call: call.id }, messageOf(step)), { id: `story-${i + 1}`, title: t("Show this message") });
    return { step, when, el };
  });
  const [messagesChanged, callChanged] = [watcher(), watcher()];

  function draw() {
    const begun = lab.calls.filter((c) => c.start_us <= lab.now);
    const open = begun.filter((c) => !c.end_us || c.end_us > lab.now);
    call = lab.calls.find((c) => c.id === app.filter.call) ?? open.at(-1) ?? begun.at(-1);
    if (messagesChanged(call?.id, lab.messages)) messages = call ? lab.messages.filter((m) => m.call === call?.id) : [];
    if (callChanged(call, (call?.end_us ?? 0) <= lab.now)) {
      fill(about, call
        ? [h("h2", {}, t("Call {0}", call.id), outcome(call, lab.now)), h("span", {}, `${call.caller} → ${call.group}`)]
        : [h("h2", {}, t("A group call")), h("span", {}, app.api ? t("Hold the talk button to start one.") : t("None has begun yet."))]);
    }
    for (const { step, when, el } of items) {
      const time = call && (step.time ? step.time(call) : messageOf(step)?.time_us);
      setText(when, call && time !== undefined ? `+${duration(time - call.start_us)}` : "");
      el.classList.toggle("reached", time !== undefined && time <= lab.now);
      el.disabled = !call;
    }
  }
  return { el: h("section", { class: "card story", "aria-label": t("A group call") }, about, items.map((item) => item.el)), draw };
}
