// A sequence chart alone, for messages that come without a lab.
import { App } from "./lib/app.js";
import { embeddedData, h } from "./lib/dom.js";
import { kindOf } from "./lib/format.js";
import { Lab } from "./lib/lab.js";
import { sequence } from "./panels/sequence.js";
import { header } from "./parts/header.js";

/** @type {{title: string, messages: (Message & Contents)[]}} */
const { title, messages } = embeddedData();
const names = new Set(messages.flatMap((m) => (m.to ? [m.from, m.to] : [m.from])));
const lab = new Lab({ name: title, radio_model: "", cells: [], groups: [], nodes: [...names].map((name) => ({ name, kind: kindOf(name) })) });
lab.messages = messages;

/** @type {Source} */
const source = { message: async (id) => messages.find((m) => m.id === id), node: async () => undefined };

new App(lab, source, (app) => {
  const chart = sequence(app);
  return { el: h("div", { class: "page" }, header(app, title, []).el, h("main", { class: "card alone" }, chart.el)), draw: chart.draw };
}).mount();
