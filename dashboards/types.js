// The types that all modules of the pages share. This file is not served.
// docs/api.md describes the data.

/** @typedef {import("./web/lib/app.js").App} App */
/** @typedef {import("./web/lib/lab.js").Lab} Lab */
/** @typedef {import("./web/lib/api.js").Api} Api */

/**
 * A piece of the page. draw brings it up to date, and is cheap when nothing changed.
 * @typedef {{el: HTMLElement, draw: () => void}} Part
 * @typedef {{id: string, label: string, make: (app: App) => Part, badge?: () => number}} Tab
 * @typedef {Node | string | number | false | null | undefined} Child
 * @typedef {[number, number]} Point
 */

/**
 * Where a page gets what updates leave out.
 * @typedef {object} Source
 * @property {(id: number) => Promise<Contents | undefined>} message
 * @property {(name: string) => Promise<Detail | undefined>} node
 */

/**
 * @typedef {{name: string, kind: string, address?: string, core?: string, release?: number, imsi?: string, number?: string,
 *   priority?: number, groups?: string[], external?: boolean, mesh?: string, attached?: string[], mesh_only?: boolean}} NodeInfo
 * @typedef {{name: string, node: string, pci: number, band: number, mhz: number, prbs: number, pattern: string,
 *   coverage_m: number, sector?: {azimuth: number, beamwidth: number}}} CellInfo
 * @typedef {{name: string, radio_model: string, fidelity?: string, nodes: NodeInfo[], cells: CellInfo[], groups: {name: string}[],
 *   links?: {between: [string, string], loss_db: number}[]}} Topology
 * @typedef {{master: boolean, node_id: number, subnet_size: number, pci: number, mhz: number, neighbours: string[],
 *   frames: number[]}} MeshPlace
 * @typedef {{name: string, time_us: number, powered: boolean, position?: Point, heading?: Point, standing?: string,
 *   member_of?: string[], cell?: string, rsrp_dbm?: number, attached?: boolean, registered?: boolean, connected?: boolean,
 *   problem?: string, key?: string, floor?: string, listening?: string, hearing?: string, s1_up?: boolean, t1_up?: boolean,
 *   fail_soft?: boolean, mesh?: MeshPlace}} NodeState
 * @typedef {{info: NodeInfo, bearers: {id: number, mode?: string}[], voice_frames_lost: number,
 *   results: Record<string, unknown>, baseband?: Baseband}} Detail
 * @typedef {{time_us: number, centre_mhz: number, rate_hz: number, spectrum_dbm: number[], block_us?: number, channel?: string,
 *   modulation?: string, constellation?: Point[], sinr_db: number}} Baseband
 * @typedef {{node: string, peer: string, state: string}} Path
 */

/**
 * @typedef {{id: number, group: string, caller: string, state: string, cause?: string, start_us: number, end_us?: number}} Call
 * @typedef {{id: number, time_us: number, from: string, to?: string, cell?: string, group?: string, protocol: string,
 *   name: string, channel?: string, ue?: string, call?: number, data: string, neighbours?: string[],
 *   faults?: string}} Message
 * @typedef {{clause: {document: string, clause: string, note?: string}, decoded?: unknown, error?: string, to?: string}} Contents
 * @typedef {{id: number, time_us: number, topic: string, text: string}} Line
 * @typedef {{time_us: number, node: string, kind: string, event: Record<string, unknown>}} LabEvent
 */

/**
 * @typedef {{ms: number, application_ms?: number, statistic: "max" | "mean", source: string}} Limit
 * @typedef {{name: string, limit?: Limit, count: number, min?: number, mean?: number, p95?: number, max?: number}} Timing
 * @typedef {{time_us: number, timing: string, node?: string, ms: number, max_ms?: number}} Sample
 * @typedef {{time_us: number, group: string, sent: number, expected: number, lost: number}} Voice
 * @typedef {{subframe: number, uplink?: boolean, rnti: number, kind: string, node?: string, first_prb: number, prbs: number,
 *   mcs: number, attempt?: number, bytes: number}} Allocation
 * @typedef {{cell: string, from: number, to: number, allocations: Allocation[]}} Grid
 */

/**
 * @typedef {{node: string, service: string, caller: string, caller_number: string, called: string, called_number: string,
 *   priority?: number, start_us: number, answer_us?: number, end_us?: number, cause?: string}} CallRecord
 * @typedef {{time_us: number, node: string, kind: string, peer?: string, group?: string, body?: string, status?: number,
 *   service?: string, cause?: string}} Notice
 * @typedef {{node: string, name: string, cell?: string, severity: string, active: boolean, raised_us: number, ended_us?: number}} Alarm
 * @typedef {{name: string, node: string, state: string, ues: number, connected: number}} CellStatus
 */

/**
 * @typedef {{time_us: number, paused: boolean, speed: number, adjustable: boolean, lost_us: number}} Clock
 * @typedef {{id: string, lab: string, runtime: string, scenario?: string, seed: number, run: string, clock: Clock}} Status
 * @typedef {{run?: string, clock?: Clock, time_us: number, topology?: Topology, nodes?: NodeState[], paths?: Path[], calls?: Call[],
 *   timings?: Timing[], samples?: Sample[], voice?: Voice[], messages?: Message[], log?: Line[], gaps?: string[],
 *   dispatch?: {calls: CallRecord[], notices: Notice[]}, health?: {alarms: Alarm[], cells: CellStatus[]}}} Update
 */

/**
 * What report.html holds.
 * @typedef {{at_ms: number, file: string, line: number, condition: string, passed: boolean, message?: string, problem?: string,
 *   values?: Record<string, string>}} Assertion
 * @typedef {{lab: string, scenario: string, runtime: string, seed: number, passed: boolean, error?: string,
 *   assertions: Assertion[], notes: string[]}} Verdicts
 * @typedef {Update & {explained: Record<number, Contents>, details: Detail[] | null, history: NodeState[] | null,
 *   path_history?: (Path & {time_us: number})[], grids: Record<number, Grid>,
 *   failures: {assertion: number, time_us: number, events: LabEvent[] | null}[]}} Recording
 */
