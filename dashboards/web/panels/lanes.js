// The lifelines of the sequence chart.
import { kindOf, shortName } from "../lib/format.js";
import { t } from "../text/text.js";

/** @typedef {{kind: string, title: string, node?: string}} Lane One without a node stands for the rest of its kind. */

/** The kinds from left to right, each with how many may have lanes of their own. */
const kinds = new Map([["ue", 2], ["enb", 8], ["mesh_node", 32], ["", 12], ["pds", 4], ["dispatcher", 4]]);

/** @param {string} name */
function laneKind(name) {
  return kinds.has(kindOf(name)) ? kindOf(name) : "";
}

/**
 * Says whether a message goes to all handsets of a cell or a group.
 * @param {Message} m
 */
export function toHandsets(m) {
  return !m.to && (m.protocol === "rrc" || m.protocol === "nas") && kindOf(m.from) !== "ue";
}

export class Lanes {
  /**
   * @param {Lab} lab
   * @param {Message[]} messages
   * @param {(string | undefined)[]} favoured Nodes that keep their lane in a crowd.
   */
  constructor(lab, messages, favoured) {
    const involved = new Set();
    for (const m of messages) {
      involved.add(m.from).add(m.to);
      m.neighbours?.forEach((name) => involved.add(name));
    }
    const broadcast = messages.some(toHandsets);
    const names = [...lab.info.keys()].filter((name) => involved.has(name));
    /** @type {Lane[]} */
    this.all = [];
    for (const [kind, most] of kinds) {
      const members = names.filter((name) => laneKind(name) === kind);
      const own = members.length <= most ? members : members.filter((name) => favoured.includes(name));
      if (own.length < members.length || (kind === "ue" && broadcast)) this.all.push({ kind, title: own.length ? t("others") : t("all") });
      this.all.push(...own.map((node) => ({ kind, node, title: shortName(node) })));
    }
    this.key = this.all.map((lane) => lane.node ?? lane.kind).join(" ");
    this.index = new Map(this.all.map((lane, i) => [lane.node ?? ` ${lane.kind}`, i]));
  }

  /** @param {string} name */
  of(name) {
    return this.index.get(name) ?? this.index.get(` ${laneKind(name)}`) ?? 0;
  }

  /**
   * Returns the lanes at which a message's arrows end.
   * @param {Message} m
   */
  targets(m) {
    if (toHandsets(m)) return [this.index.get(" ue") ?? 0];
    return (m.to ? [m.to] : m.neighbours ?? []).map((name) => this.of(name));
  }

  /**
   * Returns what a message's lanes do not say of its ends.
   * @param {Message} m
   */
  remark(m) {
    if (toHandsets(m)) return `⇉ ${shortName(m.group ?? m.cell ?? "")}`;
    return [m.from, m.to].flatMap((name) => (name && !this.index.has(name) ? shortName(name) : [])).join(" → ");
  }
}
