// One graph, live.

/** @import {Answers, Graph, GraphEvent, GraphView, Ring, Sample} from "./types.js" */
import { GAP, chart } from "./chart.js";
import { card, empty, h, quiet, stack, tiles, twoColumns, update } from "./dom.js";
import { count, date, link, shape, short, sideWords } from "./format.js";
import { groupList, ordersOf } from "./group_list.js";
import { follow } from "./live.js";
import { description, lists, members, notices, ringLink, ringTable, untracked } from "./parts.js";
import { pastControl } from "./past_view.js";

/** How long a ring is marked as new or changed, in milliseconds. */
const NEWS_LIFE = 15_000;

/** @type {Record<string, string>} */
const RESETS = {
  load: "Edges were loaded",
  alter: "The options were altered",
  overflow: "A change was too large to list",
  resume: "The listing resumed",
  sizes: "The minimum size of listed groups changed",
};

/** Says which rings have opened or changed their size while the page was watching. */
class RingNews {
  /** @type {Map<number, {size: number, tag?: string, time: number}> | undefined} */
  #known;

  /** @param {Ring[]} rings */
  take(rings) {
    const time = performance.now();
    const entries = rings.map((ring) => {
      const size = ring.left.count + ring.right.count;
      const old = this.#known?.get(ring.id);
      const tag = old ? (size > old.size ? "▲ grew" : "▼ shrank") : this.#known && "★ new";
      return /** @type {const} */ ([ring.id, old?.size === size ? old : { size, tag, time }]);
    });
    this.#known = new Map(entries);
  }

  /** @param {Ring} ring */
  of(ring) {
    const news = this.#known?.get(ring.id);
    return news && performance.now() - news.time < NEWS_LIFE ? news.tag : undefined;
  }
}

/**
 * @param {string} graph
 * @param {GraphEvent} event
 */
function sentence(graph, { kind, ring, size, detail = "" }) {
  if (ring && kind === "closed") return [ringLink(graph, ring), ` closed: ${detail}`];
  if (ring)
    return [
      ringLink(graph, ring),
      ` ${kind === "opened" ? "opened at" : "is now"} ${shape(ring)}, score ${ring.score.toFixed(1)}`,
    ];
  if (size) return [`The maximum is now ${count(size[0])} × ${count(size[1])}`];
  return [
    kind === "suspended"
      ? "The listing was suspended"
      : (RESETS[detail] ?? "The groups were replaced"),
  ];
}

/**
 * @param {string} graph
 * @param {GraphEvent[]} events
 */
function eventList(graph, events) {
  if (events.length === 0) return empty("Nothing yet.");
  const items = events.map((event) =>
    h(
      "li",
      { class: `of${event.revision}` },
      h("span", { class: "quiet" }, `rev ${count(event.revision)}`),
      h(
        "span",
        {},
        ...sentence(graph, event),
        event.at !== undefined &&
          h("small", { class: "quiet when" }, `reported ${date(event.at)} UTC`),
      ),
    ),
  );
  return h("ol", { class: "events" }, ...items);
}

/**
 * @param {Graph} graph
 * @param {Sample[]} samples
 */
function charts(graph, samples) {
  const times = samples.map(({ seconds }) => seconds);
  /** @param {"added" | "removed"} label */
  const rate = (label) => ({
    label,
    points: samples.flatMap((now, i) => {
      const before = samples[i - 1];
      if (!before || now.seconds - before.seconds > GAP) return [];
      const value = (now[label] - before[label]) / (now.seconds - before.seconds);
      return [/** @type {[number, number]} */ ([now.seconds, value])];
    }),
  });
  return [
    chart("Edges", times, [
      { label: "now", points: samples.map(({ seconds, edges }) => [seconds, edges]) },
    ]),
    lists(graph) && chart("Groups a second", times, [rate("added"), rate("removed")]),
  ];
}

/**
 * @param {Graph} graph
 * @param {Answers["cores"]} cores
 */
function heatMap(graph, { steps, sizes, revision }) {
  const [first, second] = ["left", "right"].map((side) => sideWords(graph, side).word);
  const totals = sizes.flat().flatMap(([left, right]) => (left ? [left + right] : []));
  if (totals.length === 0) return [empty("The graph has no edges.")];
  // Sizes span many orders of magnitude, so each shade gets a fifth of the cells.
  /** @param {number} total */
  const shade = (total) =>
    Math.ceil((5 * totals.filter((other) => other <= total).length) / totals.length);
  const rows = sizes.map((row, i) => {
    const cells = row.map(([left, right]) => {
      const title = `${count(left)} ${first} and ${count(right)} ${second} vertices`;
      return h(
        "td",
        { class: `heat${shade(left + right)}`, title },
        left ? short(left + right) : "–",
      );
    });
    return h("tr", {}, h("th", { scope: "row" }, `α ${steps[i]}`), ...cells);
  });
  const head = h("tr", {}, h("td"), ...steps.map((step) => h("th", { scope: "col" }, `β ${step}`)));
  return [
    h("div", { class: "scroll" }, h("table", { class: "heat" }, head, ...rows)),
    quiet(
      `Vertices that remain when each ${first} vertex needs α neighbours and each ${second} vertex β. Counted at revision ${count(revision)} or later.`,
    ),
  ];
}

/** @param {Answers["graph"]} answer */
function maximumOf({ graph, maximum }) {
  if (!graph.maximum || !maximum)
    return [empty("No biclique is known that meets the minimum sizes.")];
  const edges = ` ${count(graph.maximum.edges)} edges, ${graph.maximum.exact ? "exact" : "the best so far"}`;
  return [
    h("p", {}, h("a", { class: "large", href: link("group", graph.name) }, shape(maximum)), edges),
    members(graph, maximum),
  ];
}

/** @param {Graph} graph */
function figures(graph) {
  /** @param {number | undefined} value */
  const optional = (value) => value !== undefined && count(value);
  return tiles([
    ["Edges", count(graph.edges)],
    [sideWords(graph, "left").all, count(graph.leftVertices)],
    [sideWords(graph, "right").all, !graph.general && count(graph.rightVertices)],
    ["Bicliques", optional(graph.bicliques)],
    ["Cliques", optional(graph.cliques)],
    ["Listed from size", graph.keep?.raised === true && graph.keep.sizes],
    ["Open rings", optional(graph.rings)],
    ["Revision", count(graph.revision)],
  ]);
}

/**
 * @param {Graph} graph
 * @param {Ring[]} rings
 * @param {RingNews} news
 */
function ringsOf(graph, rings, news) {
  news.take(rings);
  if (rings.length === 0)
    return [empty("No group stands out from chance. A ring appears here as it forms.")];
  return [
    ringTable(graph, rings, (ring) => news.of(ring)),
    (graph.rings ?? 0) > rings.length &&
      quiet(
        `The best ${rings.length} of ${graph.rings}. `,
        h("a", { href: link("graph", graph.name, ["all", "1"]) }, "Show all"),
      ),
  ];
}

/** @param {GraphView} view */
export function showGraph(view) {
  const { track } = view.graph;
  const [top, rings, side] = [h("div"), stack(), stack()];
  const title = track.includes("cliques") ? "Largest cliques" : "Groups";
  const cores =
    track.includes("cores") &&
    card(
      "Cores",
      follow(view, "cores", (sizes, content) => update(content, ...heatMap(view.graph, sizes))),
    );
  view.root.append(
    h("div", { class: "heading" }, h("h1", {}, view.name), pastControl(view)),
    top,
    twoColumns(
      stack(rings, groupList(view, title, ordersOf(view))),
      stack(
        side,
        cores,
        untracked(view.graph, ["bicliques", "cliques", "maximum", "cores", "rings"]),
      ),
    ),
  );
  const news = new RingNews();
  view.listeners.push((answer) => {
    const { graph } = answer;
    update(top, quiet(description(graph)), figures(graph), ...notices(graph));
    update(rings, answer.rings && card("Rings", ...ringsOf(graph, answer.rings, news)));
    update(
      side,
      graph.maximum && card("Maximum biclique", ...maximumOf(answer)),
      card("Activity", ...charts(graph, answer.samples)),
      card("Latest events", eventList(graph.name, answer.events)),
    );
  });
}
