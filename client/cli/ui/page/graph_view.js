// One graph, live.

/** @import {Answers, Graph, GraphEvent, Ring, Sample, View} from "./types.js" */
import { ask, pulse, repeat } from "./api.js";
import { chart } from "./chart.js";
import { card, empty, h, tiles, update } from "./dom.js";
import { count, date, link, shape, short, sideWords } from "./format.js";
import {
  description,
  failed,
  groupTable,
  members,
  notices,
  ringLink,
  ringTable,
  untracked,
} from "./parts.js";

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

/** @param {Graph} graph */
const lists = (graph) => graph.track.some((index) => index.endsWith("cliques"));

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
      {},
      h("span", { class: "quiet" }, `rev ${count(event.revision)}`),
      h(
        "span",
        {},
        ...sentence(graph, event),
        event.at !== undefined && h("small", { class: "quiet when" }, `${date(event.at)} UTC`),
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
  /** @param {"added" | "removed"} label */
  const rate = (label) => ({
    label,
    points: samples.map((now, i) => {
      const before = samples[i - 1];
      const value = before ? (now[label] - before[label]) / (now.seconds - before.seconds) : 0;
      return /** @type {[number, number]} */ ([now.seconds, value]);
    }),
  });
  return [
    chart("Edges", [
      { label: "now", points: samples.map(({ seconds, edges }) => [seconds, edges]) },
    ]),
    lists(graph) && chart("Groups a second", [rate("added"), rate("removed")]),
  ];
}

/** @param {Answers["cores"]} cores */
function heatMap({ steps, sizes, revision }) {
  const totals = sizes.flat().flatMap(([left, right]) => (left ? [left + right] : []));
  if (totals.length === 0) return [empty("The graph has no edges.")];
  // Sizes span many orders of magnitude, so each shade gets a fifth of the cells.
  /** @param {number} total */
  const shade = (total) =>
    Math.ceil((5 * totals.filter((other) => other <= total).length) / totals.length);
  const rows = sizes.map((row, i) => {
    const cells = row.map(([left, right]) => {
      const title = `${count(left)} left and ${count(right)} right vertices`;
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
    h(
      "p",
      { class: "quiet" },
      `Vertices that remain when each left one needs α neighbours and each right one β. Counted at revision ${count(revision)} or later.`,
    ),
  ];
}

/** @param {Answers["graph"]} answer */
function maximumOf({ graph, maximum }) {
  if (!graph.maximum) return [untracked(graph, "maximum")];
  if (!maximum) return [empty("No biclique meets the minimum sizes yet.")];
  const edges = ` ${count(graph.maximum.edges)} edges, ${graph.maximum.exact ? "exact" : "the best so far"}`;
  return [
    h("p", {}, h("a", { class: "large", href: link("group", graph.name) }, shape(maximum)), edges),
    members(maximum),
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

/** @param {View} view */
export function showGraph(view) {
  const box = () => h("div", {}, empty("Loading…"));
  const [top, rings, maximum, activity, events, slow] = [box(), box(), box(), box(), box(), box()];
  const body = h("div", { class: "columns" });
  view.root.append(h("h1", {}, view.graph), top, body);
  const news = new RingNews();
  /** @type {Graph | undefined} */
  let latest;

  /** @param {Graph} graph */
  function layOut(graph) {
    const main = [
      (!graph.general || graph.track.includes("rings")) && card("Rings", rings),
      graph.general &&
        lists(graph) &&
        card(graph.track.includes("cliques") ? "Largest cliques" : "Largest bicliques", slow),
    ];
    const side = [
      !graph.general && card("Maximum biclique", maximum),
      card("Activity", activity),
      card("Latest events", events),
      !graph.general && card("Cores", slow),
    ];
    body.replaceChildren(
      h("div", { class: "stack" }, ...main),
      h("div", { class: "stack" }, ...side),
    );
  }

  /** @param {Error} failure */
  function fail(failure) {
    latest = undefined;
    body.replaceChildren();
    update(top, failed(failure));
  }

  void repeat(view, { every: 1000, share: 0.5, fail }, async () => {
    const answer = await pulse("graph", view);
    const { graph, rings: open } = answer;
    if (latest?.track.join() !== graph.track.join()) layOut(graph);
    latest = graph;
    update(top, h("p", { class: "quiet" }, description(graph)), figures(graph), ...notices(graph));
    news.take(open ?? []);
    if (open?.length) {
      const more =
        (graph.rings ?? 0) > open.length &&
        h(
          "p",
          { class: "quiet" },
          `The best ${open.length} of ${graph.rings}. `,
          h("a", { href: link("graph", graph.name, ["all", "1"]) }, "Show all"),
        );
      update(
        rings,
        ringTable(graph.name, open, (ring) => news.of(ring)),
        more,
      );
    } else {
      update(
        rings,
        open
          ? empty("No group stands out from chance. A ring appears here as it forms.")
          : untracked(graph, "rings"),
      );
    }
    update(maximum, ...maximumOf(answer));
    update(activity, ...charts(graph, answer.samples));
    update(events, eventList(graph.name, answer.events));
  });

  let drawn = "";
  void repeat(view, { every: 300, fail: (failure) => update(slow, failed(failure)) }, async () => {
    const state = `${latest?.revision} ${latest?.edges}`;
    if (!latest || state === drawn) return;
    if (latest.general && !lists(latest)) update(slow);
    else if (latest.general) update(slow, ...groupTable(view.graph, await ask("largest", view)));
    else if (latest.track.includes("cores")) update(slow, ...heatMap(await ask("cores", view)));
    else update(slow, untracked(latest, "cores"));
    drawn = state;
  });
}
