// The time of a live lab.
import { fill, h, setText, watcher } from "../lib/dom.js";
import { duration, seconds } from "../lib/format.js";
import { button, chip, icon, select, setOptions } from "../lib/widgets.js";
import { t } from "../text/text.js";

const speeds = [0.001, 0.01, 0.1, 0.5, 1, 2, 10, 100];

/**
 * @param {App} app
 * @param {Api} api
 * @param {{state: string}} link The stream is "live", "lost" or "stopped".
 * @returns {Part}
 */
export function clockControls(app, api, link) {
  const adjust = (/** @type {object} */ change) => app.attempt(api.post("clock", change));
  const time = h("span", { class: "time", id: "time", title: t("Lab time") });
  const state = h("span", { role: "status", id: "link" });
  const pause = button("", () => adjust({ paused: !app.lab.clock?.paused }), { id: "pause" });
  const stride = select(t("Length of a step"), [["1ms", "1 ms"], ["10ms", "10 ms"], ["100ms", "100 ms"], ["1s", "1 s"]], () => {}, "stride");
  stride.value = "10ms";
  const speed = select(t("Speed"), [], (value) => adjust({ speed: Number(value) }), "speed");
  const step = button([icon("step"), t("Step")], () => adjust({ step: stride.value }), { id: "step" });
  const controls = h("div", { class: "bar" }, pause, h("span", { class: "joined" }, step, stride), speed);
  const [paceChanged, linkChanged] = [watcher(), watcher()];

  function draw() {
    const { clock, now } = app.lab;
    setText(time, `${seconds(now)} s`);
    if (!clock) return;
    controls.hidden = !clock.adjustable || link.state === "stopped";
    if (paceChanged(clock.paused, clock.speed)) {
      fill(pause, clock.paused ? [icon("play"), t("Resume")] : [icon("pause"), t("Pause")]);
      setOptions(speed, [...new Set([...speeds, clock.speed])].sort((a, b) => a - b).map((s) => [String(s), `${s}×`]));
      speed.value = String(clock.speed);
    }
    if (linkChanged(link.state, clock.lost_us)) {
      if (link.state === "stopped") fill(state, chip(t("The lab has stopped"), "bad"));
      else if (link.state === "lost") fill(state, chip(t("Reconnecting…"), "warn"));
      else fill(state, clock.lost_us > 0 && chip(t("The host fell {0} behind", duration(clock.lost_us)), "warn"));
    }
  }
  return { el: h("div", { class: "bar grow centre" }, time, controls, state), draw };
}
