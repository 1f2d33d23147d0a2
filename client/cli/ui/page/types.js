// What `biclique ui` answers.

/** @typedef {{count: number, names: string[]}} Side Only the first few names. */
/**
 * @typedef {{id: number, left: Side, right: Side, edges: number, expected: number,
 *   density: number, score: number, firstTime?: number, lastTime?: number, within?: string,
 *   timely?: number}} Ring
 * All times are Unix seconds.
 */
/**
 * @typedef {{left: Side, right: Side, key: {side: string, names: string[]}}} Group
 * A clique has only a left side. The key's names determine the group.
 */
/**
 * @typedef {{name: string, general: boolean, track: string[], minLeft: number, minRight: number,
 *   window: string, revision: number, edges: number, leftVertices: number, rightVertices: number,
 *   ringsLag: number, listingLag: number, suspension?: string, bicliques?: number,
 *   cliques?: number, rings?: number,
 *   history: string, sides: string[], within: string, committedAt?: number, clock?: number,
 *   keep?: {groups: number, sizes: string, raised: boolean},
 *   maximum?: {edges: number, exact: boolean, bound: number}}} Graph
 */
/**
 * @typedef {{seconds: number, revision: number, edges: number, added: number, removed: number}} Sample
 * The groups are running totals.
 */
/**
 * @typedef {{revision: number, kind: string, detail?: string, ring?: Ring, at?: number,
 *   size?: [number, number]}} GraphEvent
 */
/**
 * The role "exact" marks the members of a ring's largest exact biclique. Exports have it too.
 * @typedef {{role: "exact" | "member" | "near", name: string, inside: number, outside: number,
 *   period?: [number, number]}} Line
 * A row or a column. A target of a ring in time has the period in which the ring acts on it.
 */
/**
 * @typedef {{revision: number, settled: boolean, clique: boolean, exact: boolean,
 *   size: [number, number], ring?: Ring, rows: Line[], columns: Line[], cells: string[],
 *   largest?: [number, number], times?: number[][], committedAt?: number, timeline?: Timeline | null,
 *   events: {revision: number, kind: string, edges: number, score: number, at?: number}[],
 *   closed?: {reason: string, mergedInto: number, ownEdges: boolean, at?: number}}} Picture
 * Each row's cells are bits in Base64, the lowest first. Its times are those of its edges.
 */
/** @typedef {{members: number[], others: number[]}} Bins Edges, in equal stretches of time. */
/**
 * @typedef {{from: number, to: number, widthsAround: number, targets: number,
 *   rows: {name: string, whole: Bins, start?: number, timely?: number, close?: Bins}[]}} Timeline
 * `close` has the target's period, and so many widths on either side of it.
 */
/** @typedef {{count: number, first: string[][]}} Edges */
/**
 * @typedef {object} Answers
 * @property {Graph[]} graphs
 * @property {{graph: Graph, rings?: Ring[], maximum?: Group, samples: Sample[],
 *   events: GraphEvent[]}} graph
 * @property {{steps: number[], sizes: [number, number][][], revision: number}} cores
 * @property {{groups: (Group & {place: string, adds?: number, fate?: string})[], revision: number,
 *   total: number, skipped: number, whole: boolean, cut: boolean, raised?: string,
 *   ranked?: number, rest?: string}} groups
 *   Unless it is `whole`, there are more than the `total`. A search gives only the first `ranked`
 *   groups, and may go on after the place `rest`.
 * @property {{revision: number, edges: number, committedAt?: number, added: Edges, removed: Edges}} past
 * @property {{name: string, count: number, confidence: number, lift: number}[]} rules
 * @property {Picture} group
 * @property {{found: {side: string, name: string}[], total: number, whole: boolean,
 *   revision: number}} search
 * @property {{revision: number, degree: number, neighbours: string[], rings?: Ring[],
 *   cores?: [number, number][]}} vertex
 */
/**
 * @typedef {{root: HTMLElement, name: string, query: URLSearchParams, signal: AbortSignal}} View
 * Where a view draws, and about which graph. The signal ends it.
 */
/**
 * @typedef {View & {graph: Graph, listeners: ((answer: Answers["graph"]) => void)[]}} GraphView
 * Each second, `graph` is renewed and the listeners are called.
 */

export {};
