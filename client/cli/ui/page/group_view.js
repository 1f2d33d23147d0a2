// One ring, biclique or clique.

/** @import {Line, Picture, View} from "./types.js" */
import { ask, pulse, repeat } from "./api.js";
import { button, card, empty, h, table, tiles, update } from "./dom.js";
import { save, toCsv, toHtml, toSvg } from "./exports.js";
import { count, date, link, percent, short, sideWords } from "./format.js";
import { Matrix, endOf } from "./matrix.js";
import { MatrixCanvas } from "./matrix_canvas.js";
import { failed, vertexLink } from "./parts.js";
import { drawTimeline } from "./timeline.js";

const ROLES = { heart: "exact biclique", member: "member", near: "near miss" };

/**
 * @param {Picture} picture
 * @param {View} view
 */
function titleOf({ ring, clique, size }, { query }) {
  if (ring) return `Ring ${ring.id}${query.has("at") ? ` at revision ${query.get("at")}` : ""}`;
  if (clique) return `Clique of ${count(size[0])}`;
  return query.has("left") || query.has("right") ? "Biclique" : "Maximum biclique";
}

/**
 * @param {NonNullable<Picture["closed"]>} closed
 * @param {string} graph
 */
const closedNotice = ({ reason, mergedInto, ownEdges, at }, graph) =>
  h(
    "p",
    { class: "notice" },
    h("b", {}, `Closed${at ? ` at ${date(at)} UTC` : ""}: ${reason}`),
    mergedInto > 0 &&
      h(
        "span",
        {},
        " into ",
        h("a", { href: link("group", graph, ["ring", String(mergedInto)]) }, `ring ${mergedInto}`),
      ),
    ownEdges
      ? ". This is how it last was. Its events below open it as it was earlier."
      : ". The history no longer has its edges, so these are the edges that its last members have now.",
  );

/**
 * @param {Picture} picture
 * @param {View} view
 */
function history({ ring, events, revision }, { graph, query }) {
  if (!ring || events.length === 0) return [];
  /** @type {(...at: [string, string][]) => string} */
  const address = (...at) => link("group", graph, ["ring", String(ring.id)], ...at);
  const rows = events.map((event) => [
    h("a", { href: address(["at", String(event.revision)]) }, count(event.revision)),
    event.kind,
    event.at === undefined ? "" : date(event.at),
    count(event.edges),
    event.score.toFixed(1),
  ]);
  return [
    query.has("at") &&
      h(
        "p",
        { class: "notice" },
        `This is the ring as it was at revision ${count(revision)}. `,
        h("a", { href: address() }, "Show its latest state"),
      ),
    card(
      "Events",
      h(
        "div",
        { class: "tall" },
        table(["Revision", "Event", "Time, UTC", "#Edges", "#Score"], rows),
      ),
    ),
  ];
}

/**
 * @param {Picture} picture
 * @param {Matrix} matrix
 * @param {string} graph
 */
function summary(picture, { rows, columns }, graph) {
  const { ring, size, clique, exact, closed, committedAt } = picture;
  const largest =
    endOf(rows, "heart") > 0 && `${endOf(rows, "heart")} × ${endOf(columns, "heart")}`;
  const cut = endOf(rows, "member") < size[0] || endOf(columns, "member") < size[1];
  const edges =
    ring?.edges ??
    (clique
      ? rows.reduce((sum, row) => sum + (row.role === "near" ? 0 : row.inside), 0) / 2
      : size[0] * size[1]);
  const notes = [
    !exact &&
      (ring
        ? "The search for the largest exact biclique was cut short, so there may be a larger one."
        : "The search is unfinished, so there may be a larger biclique."),
    cut &&
      `Only the first ${count(endOf(rows, "member"))} × ${count(endOf(columns, "member"))} members are drawn and exported.`,
    !picture.settled && "The graph changed while this was drawn, so it mixes revisions.",
  ];
  return [
    tiles([
      ["Score", ring?.score.toFixed(1)],
      ["Size", clique ? count(size[0]) : `${count(size[0])} × ${count(size[1])}`],
      ["Edges", count(edges)],
      ["Full", ring && percent(ring.density)],
      ["Edges by chance", ring && short(ring.expected)],
      [exact ? "Largest exact biclique" : "Exact biclique, at least", largest],
      [`Within ${ring?.within}`, ring?.within && `${count(ring.timely ?? 0)} edges`],
      ["Revision", count(picture.revision)],
    ]),
    h(
      "p",
      { class: "quiet" },
      ring?.firstTime !== undefined &&
        `Its edges date from ${date(ring.firstTime)} to ${date(ring.lastTime ?? 0)} UTC. `,
      committedAt !== undefined && `The revision was committed at ${date(committedAt)} UTC.`,
    ),
    closed && closedNotice(closed, graph),
    ...notes.map((note) => note && h("p", { class: "notice" }, h("b", {}, "⚠ "), note)),
  ];
}

/** @param {Picture} picture */
function legend({ ring, clique, closed }) {
  /** @type {(kind: string, text: string) => Element} */
  const key = (kind, text) => h("span", { class: `mark ${kind}` }, text);
  return [
    ring && !clique && !closed && key("heart", "The largest exact biclique"),
    key("edge", "Edge"),
    (ring || clique) && key("hole", "Hole"),
    key("near", "Edge of a near miss"),
  ];
}

/**
 * @param {string} graph
 * @param {string} side
 * @param {Line[]} lines
 */
const memberTable = (graph, side, lines) =>
  table(
    ["Vertex", "Role", "#Edges inside", "#Outside"],
    lines.map(({ name, role, inside, outside }) => [
      vertexLink(graph, side, name),
      ROLES[role],
      count(inside),
      count(outside),
    ]),
  );

/** @param {Picture} picture */
function timelines({ timeline, ring }) {
  if (!timeline) return [];
  /** @type {(title: string, text: string, within?: string) => Element} */
  const view = (title, text, within) =>
    card(
      title,
      h("p", { class: "quiet" }, text),
      h("div", { class: "scroll" }, drawTimeline(timeline, within)),
    );
  const cut =
    timeline.rows.length < timeline.targets
      ? ` These are the ${timeline.rows.length} best connected of ${count(timeline.targets)} targets.`
      : "";
  return [
    view(
      "Timeline",
      `Each row has the edges of one target: those of the members in orange, and all others in grey. Times are in UTC.${cut}`,
    ),
    ring?.within &&
      view(
        "Around each period",
        "The same rows, lined up at the period in which the ring acts on each target.",
        ring.within,
      ),
  ];
}

/** @param {View} view */
export function showGroup(view) {
  const heading = h("h1", {}, view.query.has("ring") ? `Ring ${view.query.get("ring")}` : "Group");
  const [problem, top, keys] = [
    h("div"),
    h("div", {}, empty("Loading…")),
    h("p", { class: "legend" }),
  ];
  const [lefts, rights] = [h("div", { class: "tall" }), h("div", { class: "tall" })];
  const sides = h("div", { class: "stack" });
  const canvas = new MatrixCanvas(view.signal);
  /** @type {Matrix | undefined} */
  let matrix;
  const file = () => `${view.graph}-${heading.textContent?.toLowerCase().replaceAll(" ", "-")}`;
  const title = () => `${view.graph}: ${heading.textContent}`;
  const times = h("div", { class: "stack timelines" });
  const tools = h(
    "div",
    { class: "tools" },
    button("Zoom in", () => canvas.zoom(2)),
    button("Zoom out", () => canvas.zoom(0.5)),
    button("Fit", () => canvas.zoom()),
    button("Export CSV", () => matrix && save(`${file()}.csv`, "text/csv", toCsv(matrix))),
    button(
      "Export SVG",
      () =>
        matrix &&
        save(
          `${file()}.svg`,
          "image/svg+xml",
          new XMLSerializer().serializeToString(toSvg(matrix, title())),
        ),
    ),
    button("Export HTML", () => {
      const picture =
        matrix && card("Matrix", h("div", { class: "scroll" }, toSvg(matrix, title())));
      const parts = [
        h("h1", {}, title()),
        top,
        h("div", { class: "stack" }, times, picture, sides),
      ];
      save(`${file()}.html`, "text/html", toHtml(title(), parts));
    }),
  );
  const body = h(
    "div",
    { class: "columns", hidden: "" },
    card("Matrix", tools, canvas.element, canvas.readout, keys),
    sides,
  );
  const events = h("div", { class: "stack" });
  view.root.append(heading, problem, top, times, body, events);

  /** @param {Error} failure */
  function fail(failure) {
    update(
      problem,
      failed(failure),
      matrix && h("p", { class: "quiet" }, "This is how it last was."),
    );
    if (!matrix) update(top);
  }

  let state = "";
  let drawn = "";
  void repeat(view, { every: 1000, share: 0.5, fail }, async () => {
    const { graph } = await pulse("graph", view);
    state = JSON.stringify([graph.revision, graph.ringsLag, graph.maximum]);
  });
  void repeat(view, { every: 100, share: 0.15, fail }, async () => {
    const wanted = state;
    if (wanted === drawn) return;
    const picture = await ask("group", view);
    if (!matrix) {
      const first = picture.general && !picture.clique ? "Rows" : sideWords(picture, "left").all;
      update(
        sides,
        card(first, lefts),
        !picture.clique &&
          card(picture.general ? "Columns" : sideWords(picture, "right").all, rights),
      );
    }
    matrix = new Matrix(picture);
    heading.textContent = titleOf(picture, view);
    body.hidden = false;
    update(problem);
    update(top, ...summary(picture, matrix, view.graph));
    update(times, ...timelines(picture));
    update(events, ...history(picture, view));
    update(keys, ...legend(picture));
    update(lefts, memberTable(view.graph, "left", matrix.rows));
    update(rights, memberTable(view.graph, picture.general ? "left" : "right", matrix.columns));
    canvas.show(matrix);
    drawn = wanted;
  });
}
