// What a page knows of a lab. Its size does not grow with the length of a run.

const keptMessages = 20000;
const keptPoints = 10000;
const keptLines = 5000;
const keptCalls = 1000;

/**
 * @template T
 * @param {T[]} list
 * @param {T[] | undefined} added
 * @param {number} most
 */
function extended(list, added, most) {
  return added ? list.concat(added).slice(-most) : list;
}

/** A list is replaced when it changes, so that a part can tell by comparing. */
export class Lab {
  /** @param {Topology} topology */
  constructor(topology) {
    this.topology = topology;
    this.info = new Map(topology.nodes.map((n) => [n.name, n]));
    this.cells = new Map(topology.cells.map((c) => [c.name, c]));
    /** The lab time shown, in microseconds, and the latest that is known. */
    this.now = 0;
    this.end = 0;
    /** @type {Map<string, NodeState>} */
    this.nodes = new Map();
    /** Counts the changes to nodes. */
    this.nodesChanged = 0;
    /** @type {Path[]} */
    this.paths = [];
    /** @type {Call[]} */
    this.calls = [];
    /** @type {Message[]} */
    this.messages = [];
    /** @type {Line[]} */
    this.log = [];
    /** @type {Timing[]} */
    this.timings = [];
    /** @type {Sample[]} */
    this.samples = [];
    /** @type {Voice[]} */
    this.voice = [];
    /** @type {NonNullable<Update["dispatch"]>} */
    this.dispatch = { calls: [], notices: [] };
    /** @type {NonNullable<Update["health"]>} */
    this.health = { alarms: [], cells: [] };
    /** @type {Clock | undefined} */
    this.clock = undefined;
    /** Whether older messages are missing. */
    this.truncated = false;
  }

  /** @param {Update} u */
  apply(u) {
    this.now = this.end = u.time_us;
    this.clock = u.clock;
    if (u.nodes) this.setNodes(u.nodes);
    if (u.calls) {
      const byID = new Map([...this.calls, ...u.calls].map((c) => [c.id, c]));
      this.calls = [...byID.values()].slice(-keptCalls);
    }
    this.paths = u.paths ?? this.paths;
    this.timings = u.timings ?? this.timings;
    this.dispatch = u.dispatch ?? this.dispatch;
    this.health = u.health ?? this.health;
    if (u.gaps?.includes("messages") || this.messages.length + (u.messages?.length ?? 0) > keptMessages) this.truncated = true;
    this.messages = extended(this.messages, u.messages, keptMessages);
    this.log = extended(this.log, u.log, keptLines);
    this.samples = extended(this.samples, u.samples, keptPoints);
    this.voice = extended(this.voice, u.voice, keptPoints);
  }

  /** @param {NodeState[]} states */
  setNodes(states) {
    for (const state of states) this.nodes.set(state.name, state);
    this.nodesChanged++;
  }

  /** @param {string[]} kinds */
  names(...kinds) {
    return this.topology.nodes.filter((n) => kinds.includes(n.kind)).map((n) => n.name);
  }

  /**
   * The groups that the core last told a terminal of, or else those of the topology.
   * @param {string} name
   */
  groupsOf(name) {
    return this.nodes.get(name)?.member_of ?? this.info.get(name)?.groups ?? [];
  }

  /**
   * The eNB that serves a UE.
   * @param {NodeState} state
   */
  siteOf(state) {
    return this.cells.get(state.cell ?? "")?.node;
  }

  /**
   * @param {string} a
   * @param {string} b
   */
  pathBetween(a, b) {
    return this.paths.find((p) => (p.node === a && p.peer === b) || (p.node === b && p.peer === a));
  }

  /** Returns each node that has a floor or is heard, with those that hear it. */
  talkers() {
    /** @type {Map<string, NodeState[]>} */
    const all = new Map();
    for (const n of this.nodes.values()) {
      if (n.floor === "granted" && !all.has(n.name)) all.set(n.name, []);
      if (n.hearing && !all.has(n.hearing)) all.set(n.hearing, []);
      if (n.hearing) all.get(n.hearing)?.push(n);
    }
    return all;
  }
}
