// All graphs, with their sizes, rates and states.

/** @import {Graph, View} from "./types.js" */
import { pulse, repeat } from "./api.js";
import { empty, h, tiles, update } from "./dom.js";
import { count, link, short } from "./format.js";
import { code, description, failed, notices, troubles } from "./parts.js";

/**
 * @param {Graph} graph
 * @param {Graph | undefined} before
 * @param {number} seconds Between the two.
 */
function rate(graph, before, seconds) {
  if (!before) return "…";
  if (graph.revision <= before.revision) return "idle";
  const edges = (graph.edges - before.edges) / seconds;
  return `${short((graph.revision - before.revision) / seconds)} batches/s, ${edges < 0 ? "−" : "+"}${short(Math.abs(edges))} edges/s`;
}

/**
 * @param {Graph} graph
 * @param {string} ingest
 */
function entry(graph, ingest) {
  const groups = graph.cliques ?? graph.bicliques;
  return h(
    "section",
    { class: "card", "aria-label": graph.name },
    h(
      "h2",
      {},
      h("a", { href: link("graph", graph.name) }, graph.name),
      troubles(graph).length === 0 && h("span", { class: "tag good" }, "✓ Current"),
    ),
    h("p", { class: "quiet" }, description(graph)),
    tiles([
      ["Edges", count(graph.edges)],
      ["Vertices", count(graph.leftVertices + graph.rightVertices)],
      [
        graph.cliques === undefined ? "Bicliques" : "Cliques",
        groups !== undefined && count(groups),
      ],
      ["Open rings", graph.rings !== undefined && count(graph.rings)],
      ["Ingest", ingest],
    ]),
    ...notices(graph),
  );
}

/** @param {View} view */
export function showGraphs(view) {
  const list = h("div", { class: "stack" }, empty("Loading…"));
  view.root.append(h("h1", {}, "Graphs"), list);
  /** @type {{time: number, graphs: Graph[]}[]} */
  let past = [];
  void repeat(
    view,
    { every: 1000, share: 0.3, fail: (failure) => update(list, failed(failure)) },
    async () => {
      const graphs = await pulse("graphs", view);
      const time = performance.now() / 1000;
      const [oldest] = past;
      past = [...past.slice(-2), { time, graphs }];
      const entries = graphs.map((graph) => {
        const before = oldest?.graphs.find(({ name }) => name === graph.name);
        return entry(graph, rate(graph, before, time - (oldest?.time ?? 0)));
      });
      const none = h(
        "section",
        { class: "card" },
        empty(
          "This daemon has no graphs yet. Make one with ",
          code("biclique create reviews --track rings,maximum,cores"),
          " and it appears here.",
        ),
      );
      update(list, ...entries, graphs.length === 0 && none);
    },
  );
}
