// The time that a report shows.
import { fill, h, setText, watcher } from "../lib/dom.js";
import { seconds } from "../lib/format.js";
import { button, icon } from "../lib/widgets.js";
import { t } from "../text/text.js";

const tickMS = 100;

/**
 * @param {App} app
 * @param {Assertion[]} assertions
 * @returns {Part}
 */
export function timeline(app, assertions) {
  const { lab } = app;
  const time = h("span", { class: "time", id: "time" });
  const slider = h("input", { type: "range", id: "seek", min: 0, max: lab.end / 1000, step: "any", "aria-label": t("Lab time") });
  slider.addEventListener("input", () => app.seek?.(Math.round(slider.valueAsNumber) * 1000));
  const marks = assertions.map((a) => {
    const mark = h("i", { class: a.passed ? "good" : "bad" });
    mark.style.left = `${(100 * a.at_ms * 1000) / (lab.end || 1)}%`;
    return mark;
  });
  let player = 0;
  const play = button("", toggle, { id: "play" });

  function toggle() {
    clearInterval(player);
    if (!player && lab.now >= lab.end) app.seek?.(0);
    player = player ? 0 : setInterval(tick, tickMS);
    app.redraw();
  }

  function tick() {
    app.seek?.(lab.now + tickMS * 1000);
    if (lab.now >= lab.end || !play.isConnected) toggle();
  }

  const changed = watcher();
  function draw() {
    setText(time, `${seconds(lab.now)} s`);
    slider.value = String(lab.now / 1000);
    slider.setAttribute("aria-valuetext", `${seconds(lab.now)} s`);
    if (changed(player)) fill(play, player ? [icon("pause"), t("Pause")] : [icon("play"), t("Play")]);
  }
  return { el: h("div", { class: "bar grow centre" }, play, h("div", { class: "timeline" }, slider, marks), time), draw };
}
