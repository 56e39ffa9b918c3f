// The selected message: what it is for, its clause, its fields and its bytes.
import { fill, h, watcher } from "../lib/dom.js";
import { hex, seconds } from "../lib/format.js";
import { hint, iconButton } from "../lib/widgets.js";
import { purposeOf } from "../text/purposes.js";
import { t } from "../text/text.js";
import { protocolName } from "./filters.js";

/** @param {Message} m */
export function ends(m) {
  return `${m.from} → ${m.to ?? m.group ?? m.cell ?? m.neighbours?.join(", ") ?? "…"}`;
}

/**
 * A chain of single fields shares a line, as ASN.1 choices nest deeply.
 * @param {string} name
 * @param {unknown} value
 * @returns {HTMLElement}
 */
function field(name, value) {
  const inner = value && typeof value === "object" ? Object.entries(value) : [];
  if (inner.length === 1 && !Array.isArray(value)) return field(`${name} › ${inner[0][0]}`, inner[0][1]);
  if (inner.length) return h("li", {}, h("span", { class: "name" }, name), fields(value));
  return h("li", {}, h("span", { class: "name" }, `${name}: `), typeof value === "string" ? value : JSON.stringify(value));
}

/** @param {unknown} value */
function fields(value) {
  return h("ul", {}, Object.entries(value ?? {}).map(([name, inner]) => field(Array.isArray(value) ? `[${name}]` : name, inner)));
}

/** @param {string} data In hex. */
function dump(data) {
  const perLine = 8;
  const lines = data.match(new RegExp(`.{1,${2 * perLine}}`, "g")) ?? [];
  return h("pre", { id: "bytes" }, lines.flatMap((line, i) => [h("span", { class: "name" }, hex(i * perLine, 4)), `${line.replace(/../g, " $&")}\n`]));
}

/**
 * @param {Message} m
 * @param {Contents | undefined} contents
 */
function body(m, contents) {
  const command = `trunklab decode ${m.protocol}${m.channel ? `.${m.channel}` : ""} ${m.data}`;
  const { clause } = contents ?? {};
  const purpose = purposeOf(m);
  return [
    purpose && h("p", {}, purpose),
    clause?.document && h("p", { class: "hint", id: "clause" }, t("Defined in {0}", `${clause.document}, ${clause.clause}`), clause.note && ` (${clause.note})`),
    m.faults && h("p", { class: "problem" }, t("Hit by a fault: {0}", m.faults)),
    h("div", { class: "contents" },
      h("div", { class: "fields", id: "fields" }, h("h3", {}, t("Fields")),
        contents?.error && h("p", { class: "problem" }, contents.error),
        contents ? fields(contents.decoded) : [hint(t("Its fields are not kept. This command shows them:")), h("code", {}, command)]),
      h("div", {}, h("h3", {}, t("{0} bytes", m.data.length / 2)), dump(m.data))),
  ];
}

/**
 * @param {App} app
 * @returns {Part}
 */
export function messageDetail(app) {
  const el = h("div", { class: "detail", id: "detail" });
  const changed = watcher();
  const close = () => {
    app.selectMessage(undefined);
    document.getElementById("chart")?.focus();
  };

  /** @param {Message} m */
  async function show(m) {
    const contents = await app.source.message(m.id).catch(() => undefined);
    if (app.message !== m) return;
    // The lab may have learnt the true receiver since.
    const about = `${seconds(m.time_us)} s · ${ends({ ...m, to: contents?.to ?? m.to })}${m.channel ? ` · ${m.channel.toUpperCase()}` : ""}`;
    fill(el,
      h("div", { class: "bar title" }, h("span", { class: "chip", "data-protocol": m.protocol }, protocolName(m.protocol)),
        h("div", { class: "grow" }, h("h2", {}, m.name), hint(about)), iconButton("close", t("Close"), close)),
      h("div", { class: "scroll padded", tabindex: 0 }, body(m, contents)));
  }

  function draw() {
    if (!changed(app.message)) return;
    el.hidden = !app.message;
    if (app.message) show(app.message);
    else fill(el);
  }
  return { el, draw };
}
