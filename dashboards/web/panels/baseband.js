// What a radio receives as samples: its spectrum, and the constellation of a block.
import { poller } from "../lib/api.js";
import { fill, h, watcher } from "../lib/dom.js";
import { seconds } from "../lib/format.js";
import { hint, select } from "../lib/widgets.js";
import { t } from "../text/text.js";
import { Plot } from "./plot.js";

/**
 * @param {Baseband} look
 * @param {number} width
 */
function spectrum({ centre_mhz: centre, rate_hz: rate, spectrum_dbm: bins, time_us: time }, width) {
  const [span, from] = [rate / 1e6, centre - rate / 2e6];
  const [low, high] = [Math.floor(Math.min(...bins) / 20) * 20, Math.floor(Math.max(...bins) / 20) * 20 + 20];
  const plot = new Plot(t("Spectrum"), [width, 220], { from, to: from + span, unit: "MHz" }, { from: low, to: high, unit: "dBm" });
  plot.curve(bins.map((dBm, i) => [from + (span * (i + 0.5)) / bins.length, dBm]), "accent");
  return h("figure", { id: "spectrum" }, h("h3", {}, t("Spectrum")), plot.el,
    hint(t("One subframe at {0} s, as the power in bins of {1} kHz.", seconds(time), Math.round(rate / bins.length / 1000))));
}

/** @param {Baseband} look */
function constellation({ constellation: symbols, channel = "", modulation = "", sinr_db: sinr, block_us: time = 0 }) {
  if (!symbols) return hint(t("It has received no block yet."));
  const reach = 1.6;
  const plot = new Plot(t("Constellation"), [316, 300], { from: -reach, to: reach, unit: "I" }, { from: -reach, to: reach, unit: "Q" });
  const within = (/** @type {number} */ hundredths) => Math.min(Math.max(hundredths / 100, -reach), reach);
  plot.curve([[0, -reach], [0, reach]], "rule");
  plot.dots(symbols.map(([i, q]) => [within(i), within(q)]), "small accent");
  return h("figure", { id: "constellation" }, h("h3", {}, t("Constellation")), plot.el,
    hint(t("Equalised symbols of a block at {0} s: {1}, SINR {2} dB.", seconds(time), `${channel} ${modulation}`.toUpperCase(), sinr)));
}

/**
 * @param {App} app
 * @returns {Part}
 */
export function baseband(app) {
  const { lab } = app;
  const radios = lab.names("ue").concat(lab.names("enb"));
  const receiver = select(t("Receiver"), radios, () => app.redraw(), "receiver");
  const body = h("div", { class: "scroll padded", tabindex: 0 });
  const detailOf = poller(app, (name) => app.source.node(name));
  const [selectionChanged, changed] = [watcher(), watcher()];

  function draw() {
    if (selectionChanged(app.node) && radios.includes(app.node)) receiver.value = app.node;
    const look = detailOf(receiver.value, app.api ? lab.now : 0)?.baseband;
    if (!changed(look, body.clientWidth)) return;
    fill(body, look ? [spectrum(look, body.clientWidth - 24), constellation(look)] : hint(t("It has received no samples yet.")));
  }
  return { el: h("div", { class: "stack" }, h("div", { class: "bar title" }, receiver, !app.api && hint(t("As at the end of the scenario."))), body), draw };
}
