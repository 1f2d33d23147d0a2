// One vertex, and the search that finds it.

/** @import {View} from "./types.js" */
import { ask, pulse, repeat } from "./api.js";
import { card, empty, h, table, update } from "./dom.js";
import { count, link, printable, sideWords } from "./format.js";
import { failed, groupTable, notices, ringTable, untracked, vertexLink } from "./parts.js";

/** @param {View} view */
export function showSearch(view) {
  const text = view.query.get("text") ?? "";
  const result = h("div", {}, empty("Searching…"));
  view.root.append(
    h("h1", {}, "Search for ", h("bdi", {}, `“${printable(text)}”`)),
    card("Vertices", result),
  );
  void repeat(view, { every: 0, fail: (failure) => update(result, failed(failure)) }, async () => {
    const { found, whole, general } = await pulse("search", view);
    const [first] = found;
    if (first?.name === text && found.length === 1)
      location.replace(link("vertex", view.graph, [first.side, text]));
    const rows = found.map(({ side, name }) => [
      vertexLink(view.graph, side, name),
      general ? "" : side,
    ]);
    update(
      result,
      first
        ? table(["Vertex", general ? "" : "Side"], rows)
        : empty("No vertex with an edge was found by that name, or a part of it."),
      !whole &&
        h(
          "p",
          { class: "quiet" },
          "The search stopped early, so there may be more. A whole name is always found.",
        ),
    );
    return true;
  });
}

/** @param {View} view */
export function showVertex(view) {
  const side = view.query.has("right") ? "right" : "left";
  const box = () => h("div", {}, empty("Loading…"));
  const [top, rings, groups, cores, neighbours] = [box(), box(), box(), box(), box()];
  const body = h("div", { class: "columns" });
  view.root.append(h("h1", {}, h("bdi", {}, printable(view.query.get(side) ?? ""))), top, body);
  /** @param {Error} failure */
  function fail(failure) {
    body.replaceChildren();
    update(top, failed(failure));
  }

  /** @type {number | undefined} */
  let revision;
  void repeat(view, { every: 2000, fail }, async () => {
    const { graph, degree, ...vertex } = await pulse("vertex", view);
    const { general, name, track } = graph;
    if (!body.hasChildNodes()) {
      const largest = card(
        track.includes("cliques") ? "Largest cliques" : "Largest bicliques",
        groups,
      );
      body.append(
        h(
          "div",
          { class: "stack" },
          (!general || track.includes("rings")) && card("Rings", rings),
          largest,
        ),
        h(
          "div",
          { class: "stack" },
          !general && card("Cores", cores),
          card("Neighbours", neighbours),
        ),
      );
    }
    const kind = sideWords(graph, side).one;
    update(
      top,
      h(
        "p",
        { class: "quiet" },
        `${kind} with ${count(degree)} ${degree === 1 ? "edge" : "edges"}, at revision ${count(graph.revision)}`,
      ),
      ...notices(graph),
    );
    if (vertex.rings)
      update(
        rings,
        vertex.rings.length ? ringTable(name, vertex.rings) : empty("It is in no open ring."),
      );
    else update(rings, untracked(graph, "rings"));
    const bounds = vertex.cores?.map(([alpha, beta]) => h("li", {}, `α ${alpha}, β ${beta}`));
    const rule = h(
      "p",
      { class: "quiet" },
      "Its tightest cores. It is also in every core with lower bounds.",
    );
    update(
      cores,
      ...(bounds ? [h("ul", { class: "chips" }, ...bounds), rule] : [untracked(graph, "cores")]),
    );
    const other = general || side === "right" ? "left" : "right";
    const passed = (Number(view.query.get("from")) || 0) + vertex.neighbours.length;
    const next = link("vertex", name, [side, view.query.get(side) ?? ""], ["from", String(passed)]);
    const more =
      degree > passed &&
      h(
        "p",
        { class: "quiet" },
        `And ${count(degree - passed)} more. `,
        h("a", { href: next }, "Show the next"),
      );
    update(
      neighbours,
      h(
        "ul",
        { class: "chips" },
        ...vertex.neighbours.map((one) => h("li", {}, vertexLink(name, other, one))),
      ),
      more,
    );
    if (track.some((index) => index === "maximum" || index.endsWith("cliques")))
      revision = graph.revision;
    else update(groups, untracked(graph, "maximum"));
  });

  /** @type {number | undefined} */
  let drawn;
  void repeat(
    view,
    { every: 200, fail: (failure) => update(groups, failed(failure)) },
    async () => {
      const wanted = revision;
      if (wanted === drawn) return;
      update(groups, ...groupTable(view.graph, await ask("largest", view)));
      drawn = wanted;
    },
  );
}
