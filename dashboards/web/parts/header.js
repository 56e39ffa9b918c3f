import { h } from "../lib/dom.js";
import { changeSetting, settings } from "../lib/settings.js";
import { button, facts, icon, iconButton } from "../lib/widgets.js";
import { t } from "../text/text.js";

function helpDialog() {
  const keys = (/** @type {string[]} */ ...names) => h("span", {}, names.map((name) => h("kbd", {}, name)));
  const dialog = h("dialog", { class: "card help", "aria-label": t("Help") });
  dialog.append(
    h("div", { class: "bar" }, h("h2", { class: "grow" }, t("Help")), iconButton("close", t("Close"), () => dialog.close())),
    h("p", {}, t("In a group call one user talks and the whole group listens. Each cell sends the voice once, on a channel that all its listeners share.")),
    facts([
      ["UE", t("A handset.")],
      ["eNB", t("A base station, with one or more cells.")],
      ["PDS", t("The trunking core. It runs the calls and decides who may talk.")],
      [t("Floor"), t("The permission to talk. One user has it at a time.")],
      ["Uu", t("The air between UE and eNB. Its signalling is RRC.")],
      ["S1, T1", t("The wires between eNB and PDS: S1 for single users, T1 for groups.")],
      ["NAS", t("What UE and PDS say to each other, carried inside the other messages.")],
      ["RNTI", t("The number by which a cell addresses a UE or a group.")],
    ]),
    h("h3", {}, t("Keyboard")),
    facts([
      [keys("T"), t("Hold to talk, in a live lab")],
      [keys("←", "↑", "↓", "→"), t("Select the next node on the map, the next message, or the next tab")],
      [keys("Shift", "→"), t("Move the selected node, in a live lab")],
      [keys("+", "−", "0"), t("Zoom the map, or fit it")],
      [keys("Esc"), t("Clear the selection")],
    ]));
  return dialog;
}

/**
 * @param {App} app
 * @param {string} title
 * @param {Child[]} about
 * @param {Part} [time] Shows and controls the lab's time.
 * @returns {Part}
 */
export function header(app, title, about, time) {
  const chinese = settings.language === "zh";
  const help = helpDialog();
  const switchLanguage = () => {
    changeSetting("language", chinese ? "en" : "zh");
    app.mount();
  };
  const switchTheme = () => {
    changeSetting("theme", settings.theme === "dark" ? "light" : "dark");
    app.redraw();
  };
  const el = h("header", { class: "top" },
    h("div", { class: "bar" }, h("span", { class: "brand" }, icon("logo"), "trunklab"), h("h1", {}, title), about),
    time?.el ?? h("span", { class: "grow" }),
    h("div", { class: "bar" },
      button(chinese ? "English" : "中文", switchLanguage, { id: "language", lang: chinese ? "en" : "zh-CN" }),
      iconButton("theme", t("Light or dark"), switchTheme, "theme"),
      iconButton("help", t("Help"), () => help.showModal(), "help")),
    help);
  return { el, draw: () => time?.draw() };
}
