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
 *   sides: string[], within: string, committedAt?: number, clock?: number,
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
 * The role "heart" marks the members of a ring's largest exact biclique. Exports have it too.
 * @typedef {{role: "heart" | "member" | "near", name: string, inside: number, outside: number}} Line
 * A row or a column.
 */
/**
 * @typedef {{revision: number, settled: boolean, clique: boolean, general: boolean, exact: boolean,
 *   size: [number, number], ring?: Ring, rows: Line[], columns: Line[], cells: string[],
 *   sides: string[], committedAt?: number, timeline?: Timeline | null,
 *   events: {revision: number, kind: string, edges: number, score: number, at?: number}[],
 *   closed?: {reason: string, mergedInto: number, ownEdges: boolean, at?: number}}} Picture
 * Each row's cells are bits in Base64, the lowest first.
 */
/** @typedef {{members: number[], others: number[]}} Bins Edges, in equal stretches of time. */
/**
 * @typedef {{from: number, to: number, widthsAround: number, targets: number,
 *   rows: {name: string, whole: Bins, start?: number, timely?: number, close?: Bins}[]}} Timeline
 * `close` has the target's period, and so many widths on either side of it.
 */
/**
 * @typedef {object} Answers
 * @property {Graph[]} graphs
 * @property {{graph: Graph, rings?: Ring[], maximum?: Group, samples: Sample[],
 *   events: GraphEvent[]}} graph
 * @property {{steps: number[], sizes: [number, number][][], revision: number}} cores
 * @property {{groups: Group[], exact: boolean}} largest
 * @property {Picture} group
 * @property {{found: {side: string, name: string}[], whole: boolean, general: boolean}} search
 * @property {{graph: Graph, degree: number, neighbours: string[], rings?: Ring[],
 *   cores?: [number, number][]}} vertex
 */
/**
 * @typedef {{root: HTMLElement, graph: string, query: URLSearchParams, signal: AbortSignal}} View
 * Where a view draws, and what about. The signal ends it.
 */

export {};
