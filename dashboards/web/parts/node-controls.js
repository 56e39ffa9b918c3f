// What can be done to the selected node of a live lab.
import { h, setText } from "../lib/dom.js";
import { button, select } from "../lib/widgets.js";
import { t } from "../text/text.js";

/**
 * The nodes to which a node has a path, the likeliest to be cut first.
 * @param {Lab} lab
 * @param {NodeInfo} info
 */
function peersOf(lab, info) {
  const state = lab.nodes.get(info.name);
  /** @type {Record<string, (string | undefined)[]>} */
  const peers = {
    ue: [state && lab.siteOf(state), ...lab.names("enb")],
    enb: [info.core, ...lab.names("ue")],
    dispatcher: [info.core],
    pds: lab.topology.nodes.filter((n) => n.core === info.name).map((n) => n.name),
    mesh_node: [...state?.mesh?.neighbours ?? [], ...lab.names("mesh_node")],
  };
  const broken = lab.paths.map((p) => (p.node === info.name ? p.peer : p.peer === info.name && p.node));
  return [...new Set([...broken, ...peers[info.kind] ?? []])].flatMap((name) => (name && name !== info.name ? [name] : []));
}

/**
 * @param {App} app
 * @param {NodeInfo} info
 * @returns {Part}
 */
export function nodeControls(app, info) {
  const { lab } = app;
  const node = info.name;
  const powered = () => lab.nodes.get(node)?.powered;
  const power = button("", () => app.step(powered() ? "power_off" : "power_on", { node }), { id: "power", hidden: info.external });
  const peers = peersOf(lab, info);
  const peer = select(t("The link's other end"), peers, () => app.redraw(), "peer");
  const broken = () => lab.pathBetween(node, peer.value);
  const cut = button("", () => app.step(broken() ? "restore" : "cut", { between: [node, peer.value] }), { id: "cut" });

  function draw() {
    setText(power, powered() ? t("Power off") : t("Power on"));
    setText(cut, broken() ? t("Restore link") : t("Cut link"));
  }
  return { el: h("div", { class: "bar" }, power, peers.length > 0 && h("span", { class: "joined" }, cut, peer)), draw };
}
