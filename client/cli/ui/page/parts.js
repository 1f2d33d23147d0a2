// What several views show.

/** @import {Graph, GraphView, Group, Ring} from "./types.js" */
import { h, quiet, table, tight } from "./dom.js";
import {
  bothSides,
  count,
  date,
  labels,
  link,
  percent,
  printable,
  shape,
  sideWords,
} from "./format.js";

/** @param {string} text */
export const code = (text) => h("code", {}, text);

/** @param {Error} failure */
export const failed = (failure) =>
  h("p", { class: "notice error", role: "alert" }, h("b", {}, "✕ "), failure.message);

/**
 * Each thing about the graph that is not exact and current: a label, and a sentence with the remedy.
 * @param {Graph} graph
 */
export function troubles(graph) {
  /** @type {[string, ...(string | Node)[]][]} */
  const found = [];
  if (graph.suspension !== undefined) {
    found.push([
      "Suspended",
      `The groups are not listed, because ${graph.suspension}. All else stays current. To list the best groups: `,
      code(`biclique alter ${graph.name} --keep 100000`),
    ]);
  }
  if (graph.maximum && !graph.maximum.exact) {
    found.push([
      "Inexact maximum",
      `The best biclique so far has ${count(graph.maximum.edges)} edges, and none has more than ${count(graph.maximum.bound)}. The search goes on; to wait for it: `,
      code(`biclique maximum ${graph.name} --wait`),
    ]);
  }
  // What runs beside the writer is often a few batches behind.
  if (graph.listingLag > 1) {
    found.push([
      "Groups behind",
      `The listing has not taken in the last ${count(graph.listingLag)} batches, so the number of groups is that of revision ${count(graph.revision - graph.listingLag)}. It catches up in its next step; to wait for it: `,
      code(`biclique stats ${graph.name} --wait`),
    ]);
  }
  if (graph.ringsLag > 20) {
    found.push([
      "Rings behind",
      `The search for rings has not taken in the last ${count(graph.ringsLag)} batches, so a new ring may be missing. It catches up when writes slow down; to wait for it: `,
      code(`biclique rings ${graph.name} --wait`),
    ]);
  }
  return found;
}

/** @param {Graph} graph */
export const notices = (graph) =>
  troubles(graph).map(([label, ...text]) =>
    h("p", { class: "notice" }, h("b", {}, `⚠ ${label}. `), ...text),
  );

/** @param {Graph} graph */
export function description(graph) {
  const sizes = graph.general
    ? `groups of at least ${graph.minLeft}`
    : `groups of at least ${graph.minLeft} × ${graph.minRight}${graph.sides[0] ? ` (${bothSides(graph)})` : ""}`;
  const parts = [
    graph.general ? "General" : "Bipartite",
    `tracks ${graph.track.join(", ")}`,
    sizes,
    ...(graph.keep ? [`keeps the best ${count(graph.keep.groups)}`] : []),
  ];
  const times = [
    graph.window && `window ${graph.window}`,
    graph.within && `rings within ${graph.within}`,
    graph.clock !== undefined && `latest edge ${date(graph.clock)} UTC`,
    graph.committedAt !== undefined &&
      `revision ${count(graph.revision)} committed ${date(graph.committedAt)} UTC`,
  ];
  return [...parts, ...times.filter(Boolean)].join(" · ");
}

/** @param {Graph} graph */
export const lists = (graph) => graph.track.some((index) => index.endsWith("cliques"));

/**
 * One line about those of the indexes that the graph could track, and does not.
 * @param {Graph} graph
 * @param {string[]} indexes
 */
export function untracked(graph, indexes) {
  const fitting = graph.general ? ["cliques", "rings"] : ["bicliques", "maximum", "cores", "rings"];
  const missing = indexes.filter(
    (index) => fitting.includes(index) && !graph.track.includes(index),
  );
  const command = `biclique alter ${graph.name} --track ${[...graph.track, ...missing].join(",")}`;
  return (
    missing.length > 0 && quiet(`Not tracked: ${missing.join(", ")}. To start: `, code(command))
  );
}

/**
 * The shorter side comes first, since it says more about the group.
 * @param {Graph} graph
 * @param {Ring | Group} group
 */
export function members(graph, group) {
  const sides = /** @type {const} */ (["left", "right"])
    .filter((side) => group[side].count > 0)
    .sort((a, b) => group[a].count - group[b].count);
  const lines = sides.map((side, i) => {
    const names = labels(group[side].names.slice(0, i === 0 ? undefined : 3), 48);
    const more = group[side].count - names.length;
    return h(
      "div",
      { class: i === 0 ? "names" : "names quiet" },
      !graph.general && h("small", { class: "quiet" }, `${sideWords(graph, side).word} `),
      h("bdi", {}, names.join(", ")),
      more > 0 && h("span", { class: "quiet" }, ` +${count(more)}`),
    );
  });
  return h("div", {}, ...lines);
}

/**
 * @param {string} graph
 * @param {Ring} ring
 */
export const ringLink = (graph, ring) =>
  h("a", { href: link("group", graph, ["ring", String(ring.id)]) }, `Ring ${ring.id}`);

/**
 * @param {Graph} graph
 * @param {Ring[]} rings
 * @param {(ring: Ring) => string | undefined} [news]
 */
export function ringTable(graph, rings, news) {
  const best = Math.max(...rings.map((ring) => ring.score));
  return table(
    ["Ring", "Score", "#Size", "#Full", "Members"],
    rings.map((ring) => {
      const tag = news?.(ring);
      return [
        tight(ringLink(graph.name, ring), tag && h("span", { class: "tag" }, tag)),
        tight(
          h("progress", { value: ring.score, max: best, "aria-hidden": "true" }),
          ring.score.toFixed(1),
        ),
        ring.within ? `${shape(ring)} in ${ring.within}` : shape(ring),
        percent(ring.density),
        members(graph, ring),
      ];
    }),
  );
}

/**
 * What keeps a link at the revision of this query.
 * @param {URLSearchParams} query
 * @returns {[string, string][]}
 */
export const sameTime = (query) => query.getAll("at").map((at) => ["at", at]);

/**
 * @param {GraphView} view
 * @param {string} side
 * @param {string} name
 */
export const vertexLink = (view, side, name) =>
  h(
    "a",
    {
      href: link(
        "vertex",
        view.name,
        [view.graph.general ? "left" : side, name],
        ...sameTime(view.query),
      ),
    },
    h("bdi", {}, printable(name)),
  );

/**
 * Says that a view shows the past, if it does.
 * @param {GraphView} view
 * @param {number} revision
 */
export function pastNotice({ query }, revision) {
  const now = new URLSearchParams(query);
  now.delete("at");
  const href = location.hash.replace(/\?.*/, () => `?${now}`);
  return (
    query.has("at") &&
    h(
      "p",
      { class: "notice then" },
      `This is as it was at revision ${count(revision)}. `,
      h("a", { href }, "Show its latest state"),
    )
  );
}
