// What several views show.

/** @import {Answers, Graph, Group, Ring, Side} from "./types.js" */
import { empty, h, table } from "./dom.js";
import { clipped, count, date, link, percent, shape } from "./format.js";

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
    : `groups of at least ${graph.minLeft} × ${graph.minRight}`;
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

/**
 * @param {Graph} graph
 * @param {string} index
 */
export const untracked = (graph, index) =>
  empty(
    `Not tracked. To start: `,
    code(`biclique alter ${graph.name} --track ${[...graph.track, index].join(",")}`),
  );

/** @param {Side} side */
function some({ count: all, names }) {
  const more =
    all > names.length && h("span", { class: "quiet" }, ` +${count(all - names.length)}`);
  return h(
    "div",
    { class: "names" },
    h("bdi", {}, names.map((name) => clipped(name, 18)).join(", ")),
    more,
  );
}

/** @param {Ring | Group} group */
export const members = ({ left, right }) =>
  h("div", {}, some(left), right.count > 0 && some(right));

/**
 * @param {string} graph
 * @param {Ring} ring
 */
export const ringLink = (graph, ring) =>
  h("a", { href: link("group", graph, ["ring", String(ring.id)]) }, `Ring ${ring.id}`);

/**
 * @param {string} graph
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
        h(
          "span",
          { class: "tight" },
          ringLink(graph, ring),
          tag && h("span", { class: "tag" }, tag),
        ),
        h(
          "span",
          { class: "tight" },
          h("progress", { value: ring.score, max: best, "aria-hidden": "true" }),
          ring.score.toFixed(1),
        ),
        ring.within ? `${shape(ring)} in ${ring.within}` : shape(ring),
        percent(ring.density),
        members(ring),
      ];
    }),
  );
}

/**
 * @param {string} graph
 * @param {Answers["largest"]} largest
 */
export function groupTable(graph, { groups, exact }) {
  if (groups.length === 0) return [empty("None meets the graph's minimum sizes.")];
  const rows = groups.map((group) => {
    const names = group.key.names.map(
      (name) => /** @type {[string, string]} */ ([group.key.side, name]),
    );
    const label = group.right.count ? shape(group) : `Clique of ${shape(group)}`;
    return [
      h("a", { class: "tight", href: link("group", graph, ...names) }, label),
      members(group),
    ];
  });
  return [
    table(["Size", "Members"], rows),
    !exact && h("p", { class: "quiet" }, "The search was cut short, so there may be larger ones."),
  ];
}

/**
 * @param {string} graph
 * @param {string} side
 * @param {string} name
 */
export const vertexLink = (graph, side, name) =>
  h("a", { href: link("vertex", graph, [side, name]) }, h("bdi", {}, clipped(name, 60)));
