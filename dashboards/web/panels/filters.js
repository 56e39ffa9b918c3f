// Which messages the sequence chart shows.
import { fill, h, watcher } from "../lib/dom.js";
import { seconds, shortName } from "../lib/format.js";
import { button, select, setOptions } from "../lib/widgets.js";
import { t } from "../text/text.js";

/** In the order of the filter's buttons. */
const protocols = new Map([["rrc", "Uu · RRC"], ["nas", "NAS"], ["s1ap", "S1"], ["t1ap", "T1"], ["gtpu", "GTP-U"], ["sip", "SIP"], ["son", "SON"]]);

/** @param {string} protocol */
export function protocolName(protocol) {
  return protocols.get(protocol) ?? protocol.toUpperCase();
}

/**
 * A node's messages include those to its groups, and the broadcasts of its neighbours.
 * @param {Lab} lab
 * @param {App["filter"]} filter
 */
export function filtered(lab, { node, call, hidden }) {
  const groups = [...lab.info.get(node)?.groups ?? [], ...lab.groupsOf(node)];
  const concerns = (/** @type {Message} */ m) =>
    m.from === node || m.to === node || m.ue === node || (!m.to && (groups.includes(m.group ?? "") || m.neighbours?.includes(node)));
  return lab.messages.filter((m) => (!node || concerns(m)) && (!call || m.call === call) && !hidden.includes(m.protocol));
}

/**
 * @param {App} app
 * @returns {Part}
 */
export function filters(app) {
  const { lab } = app;
  const change = (/** @type {Partial<App["filter"]>} */ changed) => {
    app.filter = { ...app.filter, ...changed };
    app.redraw();
  };
  const node = select(t("Node"), [["", t("All nodes")], ...lab.info.keys()], (name) => change({ node: name }), "filter-node");
  const call = select(t("Call"), [], (id) => change({ call: Number(id) }), "filter-call");
  const toggles = h("span", { class: "bar" });
  const toggle = (/** @type {string} */ protocol) => {
    const { hidden } = app.filter;
    change({ hidden: hidden.includes(protocol) ? hidden.filter((p) => p !== protocol) : [...hidden, protocol] });
  };
  const seen = new Set();
  const [messagesChanged, protocolsChanged, callsChanged, filterChanged] = [watcher(), watcher(), watcher(), watcher()];

  function draw() {
    if (messagesChanged(lab.messages)) lab.messages.forEach((m) => seen.add(m.protocol));
    if (protocolsChanged(seen.size)) {
      fill(toggles, [...new Set([...protocols.keys(), ...seen])].filter((p) => seen.has(p))
        .map((p) => button(protocolName(p), () => toggle(p), { class: "toggle", id: `protocol-${p}`, "data-protocol": p })));
    }
    if (callsChanged(lab.calls.at(-1)?.id)) {
      call.hidden = !lab.calls.length;
      const label = (/** @type {Call} */ c) => `${t("Call {0}", c.id)} · ${shortName(c.group)} · ${seconds(c.start_us)} s`;
      setOptions(call, [["0", t("All calls")], ...lab.calls.map((c) => /** @type {[string, string]} */ ([String(c.id), label(c)])).reverse()]);
    }
    if (!filterChanged(app.filter, seen.size)) return;
    [node.value, call.value] = [app.filter.node, String(app.filter.call)];
    for (const el of toggles.querySelectorAll("button")) el.setAttribute("aria-pressed", String(!app.filter.hidden.includes(el.dataset.protocol ?? "")));
  }
  return { el: h("div", { class: "bar title" }, node, call, toggles), draw };
}
