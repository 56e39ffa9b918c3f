// The selected node: its state, bearers, signal and counters.
import { poller } from "../lib/api.js";
import { fill, h, watcher } from "../lib/dom.js";
import { rounded } from "../lib/format.js";
import { button, chip, facts, hint, select } from "../lib/widgets.js";
import { comment, t, word } from "../text/text.js";
import { nodeControls } from "./node-controls.js";

/**
 * @param {NodeInfo} info
 * @param {NodeState} n
 */
function stateChips(info, n) {
  if (!n.powered) return [chip(info.external ? t("not registered") : t("off"), "bad")];
  const registration = n.registered ? chip(t("registered"), "good") : chip(t("not registered"), "warn");
  const link = (/** @type {string} */ name, up = false) => (up ? chip(t("{0} up", name), "good") : chip(t("{0} down", name), "bad"));
  /** @type {Record<string, Child[]>} */
  const own = {
    ue: [n.attached ? registration : chip(t("not attached"), "warn"), chip(n.connected ? "RRC_CONNECTED" : "RRC_IDLE")],
    dispatcher: [registration],
    enb: [link("S1", n.s1_up), link("T1", n.t1_up), n.fail_soft && chip(word("fail_soft"), "warn")],
    mesh_node: [n.mesh ? chip(n.mesh.master ? t("master") : t("in a network"), "good") : chip(t("searching"), "warn")],
  };
  return [...own[info.kind] ?? [chip(t("on"), "good")], n.standing && chip(word(n.standing), "bad")];
}

/** @param {number} dBm */
function signal(dBm) {
  const meter = h("meter", { min: -130, max: -60, low: -118, high: -105, optimum: -60, value: dBm, "aria-hidden": "true" });
  return [meter, ` RSRP ${dBm} dBm`];
}

/**
 * @param {Lab} lab
 * @param {NodeInfo} info
 * @param {NodeState} n
 * @param {Child} bearers
 */
function stateFacts(lab, info, n, bearers) {
  const cells = lab.topology.cells.filter((c) => c.node === n.name);
  return facts([
    [t("Problem"), n.problem && comment(n.problem)],
    [t("Floor"), n.key && `${n.key}: ${word(n.floor ?? "")}`],
    [t("In the call of"), n.listening],
    [t("Hears"), n.hearing],
    [t("Cell"), n.cell],
    [t("Signal"), n.rsrp_dbm !== undefined && signal(n.rsrp_dbm)],
    [t("Bearers"), bearers],
    [t("Cells"), cells.length > 0 && cells.map((c) => h("div", {}, `${c.name}: PCI ${c.pci}, ${c.mhz} MHz, ${c.prbs} PRB, ${c.pattern}`))],
    [t("Node ID"), n.mesh?.node_id],
    [t("Subnet"), n.mesh && t("{0} nodes, PCI {1}, {2} MHz", n.mesh.subnet_size, n.mesh.pci, n.mesh.mhz)],
    [t("Neighbours"), n.mesh?.neighbours.join(", ")],
    [t("Dynamic frames"), n.mesh?.frames.join(", ")],
    [t("Backhaul for"), info.attached?.join(", ")],
    [t("Groups"), lab.groupsOf(n.name).join(", ")],
    [t("Priority"), info.priority],
    [t("Position"), n.position && `${n.position.map(rounded).join(", ")} m`],
    [t("Number"), info.number],
    ["IMSI", info.imsi],
    [t("Address"), info.address],
    [t("Core"), info.core],
  ]);
}

/**
 * Names each as assertions do, and leaves out empty lists and texts.
 * @param {Detail} detail
 */
function counters(detail) {
  const all = Object.entries({ ...detail.results, ...detail.info.number && { voice_frames_lost: detail.voice_frames_lost } });
  const shown = all.filter(([, value]) => typeof value !== "boolean").sort(([a], [b]) => (a < b ? -1 : 1));
  const text = (/** @type {unknown} */ value) => (typeof value === "object" ? JSON.stringify(value).replace(/^(\[\]|\{\}|null)$/, "") : String(value));
  return facts(shown.map(([name, value]) => [h("code", {}, name), text(value).slice(0, 500)]));
}

/**
 * @param {App} app
 * @returns {Part}
 */
export function inspector(app) {
  const { lab } = app;
  const picker = select(t("Node"), [["", t("Select a node")], ...lab.info.keys()], (name) => app.selectNode(name), "node");
  const messages = button(t("Its messages"), () => app.showMessages({ node: app.node }), { id: "node-messages" });
  const [controls, chips, state, numbers] = [h("div"), h("div", { class: "bar" }), h("div"), h("div")];
  const detailOf = poller(app, (name) => app.source.node(name));
  const [nodeChanged, stateChanged, detailChanged] = [watcher(), watcher(), watcher()];
  /** @type {Part | undefined} */
  let actions;

  function draw() {
    const [info, n] = [lab.info.get(app.node), lab.nodes.get(app.node)];
    if (nodeChanged(info)) {
      picker.value = app.node;
      messages.hidden = !info;
      actions = info && app.api && nodeControls(app, info);
      fill(controls, actions?.el);
    }
    actions?.draw();
    const detail = info && detailOf(info.name, app.api ? lab.now : 0);
    const bearers = detail?.bearers.map((b) => `EPS ${b.id} (RLC ${b.mode?.toUpperCase()})`).join(", ");
    if (stateChanged(n, bearers)) {
      fill(chips, info && n && stateChips(info, n));
      // A report knows the bearers only as they were at its end.
      fill(state, info && n ? stateFacts(lab, info, n, app.api && info.kind === "ue" && (bearers || t("none")))
        : hint(app.api ? t("Select a node on the map to see its state, switch it off or cut its links. Drag a handset to move it.")
          : t("Select a node on the map to see its state.")));
    }
    if (detailChanged(detail)) fill(numbers, detail && [h("h3", {}, app.api ? t("Counters") : t("Counters at the end")), counters(detail)]);
  }
  const el = h("section", { class: "card", "aria-label": t("Node") },
    h("div", { class: "bar title" }, picker, h("span", { class: "grow" }), messages),
    h("div", { class: "scroll inspector", id: "inspector", tabindex: 0 }, chips, controls, state, numbers));
  return { el, draw };
}
