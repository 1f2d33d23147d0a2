// One ring, biclique or clique.

/** @import {GraphView, Line, Picture} from "./types.js" */
import { Failure, ask } from "./api.js";
import { button, card, h, quiet, stack, table, tiles, twoColumns, update, warning } from "./dom.js";
import { save, toCsv, toHtml, toSvg } from "./exports.js";
import { bothSides, count, date, link, percent, printable, short, sideWords } from "./format.js";
import { follow } from "./live.js";
import { Matrix, endOf } from "./matrix.js";
import { MatrixCanvas } from "./matrix_canvas.js";
import { failed, pastNotice, vertexLink } from "./parts.js";
import { drawTimeline } from "./timeline.js";

const ROLES = { exact: "exact biclique", member: "member", near: "near miss" };

/** @type {typeof table} One that scrolls if it is long. */
const tallTable = (headings, rows) => h("div", { class: "tall" }, table(headings, rows));

/**
 * Those that a clique lacks among the members that are drawn.
 * @param {Picture} picture
 */
function missingEdges({ ring, clique, rows, size }) {
  const ends = rows.reduce(
    (sum, row) => sum + (row.role === "near" ? 0 : size[0] - 1 - row.inside),
    0,
  );
  return clique && !ring ? Math.ceil(ends / 2) : 0;
}

/**
 * @param {Picture} picture
 * @param {GraphView} view
 */
function titleOf(picture, { query }) {
  const { ring, clique, size } = picture;
  if (ring) return `Ring ${ring.id}${query.has("at") ? ` at revision ${query.get("at")}` : ""}`;
  if (clique) return missingEdges(picture) ? "Broken clique" : `Clique of ${count(size[0])}`;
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
 * @param {GraphView} view
 */
function history({ ring, events }, { name }) {
  if (!ring || events.length === 0) return false;
  const rows = events.map((event) => [
    h(
      "a",
      { href: link("group", name, ["ring", String(ring.id)], ["at", String(event.revision)]) },
      count(event.revision),
    ),
    event.kind,
    event.at === undefined ? "" : date(event.at),
    count(event.edges),
    event.score.toFixed(1),
  ]);
  return card("Events", tallTable(["Revision", "Event", "Time, UTC", "#Edges", "#Score"], rows));
}

/** @param {Picture} picture */
const isCut = ({ rows, columns, size }) =>
  endOf(rows, "member") < size[0] || endOf(columns, "member") < size[1];

/**
 * @param {Picture} picture
 * @param {GraphView} view
 */
function summary(picture, view) {
  const { ring, size, clique, exact, closed, committedAt, largest, rows, columns } = picture;
  const missing = missingEdges(picture);
  const edges =
    ring?.edges ?? (clique ? (size[0] * (size[0] - 1)) / 2 - missing : size[0] * size[1]);
  const notes = [
    missing > 0 && `This clique is broken: it lacks ${count(missing)} of its edges.`,
    !exact &&
      (ring
        ? "The search for the largest exact biclique was cut short, so there may be a larger one."
        : "The search is unfinished, so there may be a larger biclique."),
    isCut(picture) &&
      `Only the first ${count(endOf(rows, "member"))} × ${count(endOf(columns, "member"))} members are drawn. The CSV has all.`,
    !picture.settled && "The graph changed while this was drawn, so it mixes revisions.",
  ];
  return [
    tiles([
      ["Score", ring?.score.toFixed(1)],
      [
        view.graph.general ? "Size" : `Size, ${bothSides(view.graph)}`,
        clique ? count(size[0]) : size.map(count).join(" × "),
      ],
      ["Edges", count(edges)],
      ["Full", ring && percent(ring.density)],
      ["Edges by chance", ring && short(ring.expected)],
      [
        exact ? "Largest exact biclique" : "Exact biclique, at least",
        largest?.map(count).join(" × "),
      ],
      [`Within ${ring?.within}`, ring?.within && `${count(ring.timely ?? 0)} edges`],
      ["Revision", count(picture.revision)],
    ]),
    quiet(
      ring?.firstTime !== undefined &&
        `Its edges date from ${date(ring.firstTime)} to ${date(ring.lastTime ?? 0)} UTC. `,
      committedAt !== undefined && `The revision was committed at ${date(committedAt)} UTC.`,
    ),
    closed && closedNotice(closed, view.name),
    pastNotice(view, picture.revision),
    ...notes.map((note) => note && warning(note)),
  ];
}

/** @param {Picture} picture */
function legend({ ring, clique, closed }) {
  /** @type {(kind: string, text: string) => Element} */
  const key = (kind, text) => h("span", { class: `mark ${kind}` }, text);
  return [
    ring && !clique && !closed && key("exact", "The largest exact biclique"),
    key("edge", "Edge"),
    ring?.within && key("untimely", "Edge outside the ring's period"),
    (ring || clique) && key("hole", "Hole"),
    key("near", "Edge of a near miss"),
  ];
}

/**
 * @param {Shown} shown
 * @param {GraphView} view
 */
function memberCards({ picture, matrix: { rows, columns, clique } }, view) {
  // The members of a closed ring may have no edges left.
  if (picture.closed?.ownEdges)
    view = { ...view, query: new URLSearchParams({ at: String(picture.revision) }) };
  /** @type {(side: string, other: string, lines: Line[]) => Element} */
  const one = (side, other, lines) => {
    const words = sideWords(view.graph, side);
    const cells = lines.map(({ name, role, inside, outside }) => [
      vertexLink(view, side, name),
      ROLES[role],
      count(inside),
      count(outside),
    ]);
    return card(
      view.graph.general && !clique ? other : words.all,
      tallTable([words.one, "Role", "#Edges inside", "#Outside"], cells),
    );
  };
  return [one("left", "Rows", rows), !clique && one("right", "Columns", columns)];
}

/**
 * What the cells tell on the live page, for a saved one.
 * @param {Matrix} matrix
 * @param {GraphView} view
 */
function timeCard(matrix, { graph }) {
  if (!matrix.times) return false;
  const rows = matrix.rows.map((row) => {
    const edges = matrix.columns
      .filter((column) => matrix.has(row, column))
      .map(
        (column) =>
          `${printable(column.name)}: ${date(matrix.time(row, column) ?? 0)}${matrix.cell(row, column) === "untimely" ? " (outside the period)" : ""}`,
      );
    return [printable(row.name), edges.join("; ")];
  });
  return card("Times of the edges", table([sideWords(graph, "left").one, "Edges, in UTC"], rows));
}

/**
 * @param {Picture} picture
 * @returns {(Element | false)[]}
 */
function timelines({ timeline, ring }) {
  if (!timeline) return [];
  /** @type {(title: string, text: string, within?: string) => Element} */
  const view = (title, text, within) =>
    card(title, quiet(text), h("div", { class: "scroll" }, drawTimeline(timeline, within)));
  const cut =
    timeline.rows.length < timeline.targets
      ? ` These are the ${timeline.rows.length} best connected of ${count(timeline.targets)} targets.`
      : "";
  return [
    view(
      "Timeline",
      `Each row has the edges of one target: those of the members in orange, and all others in grey. Times are in UTC.${cut}`,
    ),
    ring?.within !== undefined &&
      view(
        "Around each period",
        "The same rows, lined up at the period in which the ring acts on each target.",
        ring.within,
      ),
  ];
}

/** @typedef {{picture: Picture, matrix: Matrix}} Shown */

/**
 * @param {GraphView} view
 * @param {"CSV" | "SVG" | "HTML"} kind
 * @param {Shown} shown
 */
async function exportAs(view, kind, { picture, matrix }) {
  if (kind === "CSV" && isCut(picture)) {
    const query = new URLSearchParams([...view.query, ["whole", "1"]]);
    picture = await ask("group", { query, signal: view.signal });
    matrix = new Matrix(picture);
  }
  const subject = `${titleOf(picture, view).replace(/ at revision.*/, "")} at revision ${picture.revision}`;
  const [title, file] = [
    `${view.name}: ${subject}`,
    `${view.name}-${subject.toLowerCase().replaceAll(" ", "-")}`,
  ];
  if (kind === "CSV") return save(`${file}.csv`, "text/csv", toCsv(matrix));
  const drawing = toSvg(matrix, title);
  if (kind === "SVG")
    return save(`${file}.svg`, "image/svg+xml", new XMLSerializer().serializeToString(drawing));
  /** @type {(Element | false)[]} */
  const cards = [
    card("Matrix", drawing),
    ...timelines(picture),
    ...memberCards({ picture, matrix }, view),
    timeCard(matrix, view),
    history(picture, view),
  ];
  save(
    `${file}.html`,
    "text/html",
    toHtml(title, [h("h1", {}, title), ...summary(picture, view), stack(...cards)]),
  );
}

/** @param {GraphView} view */
export function showGroup(view) {
  const heading = h("h1", {}, view.query.has("ring") ? `Ring ${view.query.get("ring")}` : "Group");
  const [top, problem, keys, sides, below] = [
    h("div"),
    h("div"),
    h("p", { class: "legend" }),
    stack(),
    stack(),
  ];
  const canvas = new MatrixCanvas(view.signal);
  /** @type {Shown | undefined} */
  let shown;
  const tools = h(
    "div",
    { class: "tools" },
    button("Zoom in", () => canvas.zoom(2)),
    button("Zoom out", () => canvas.zoom(0.5)),
    button("Fit", () => canvas.zoom()),
    .../** @type {const} */ (["CSV", "SVG", "HTML"]).map((kind) =>
      button(`Export ${kind}`, async () => {
        update(problem);
        try {
          if (shown) await exportAs(view, kind, shown);
        } catch (error) {
          if (!(error instanceof Failure)) throw error;
          update(problem, failed(error));
        }
      }),
    ),
  );
  const body = twoColumns(
    card("Matrix", tools, problem, canvas.element, canvas.readout, keys),
    sides,
  );

  /** @param {Picture} picture */
  function draw(picture) {
    shown = { picture, matrix: new Matrix(picture) };
    update(heading, titleOf(picture, view));
    update(top, ...summary(picture, view));
    update(keys, ...legend(picture));
    update(sides, ...memberCards(shown, view));
    update(below, ...timelines(picture), history(picture, view));
    canvas.show(shown.matrix);
  }
  view.root.append(
    heading,
    follow(view, "group", draw, { content: h("div", {}, top, body, below) }),
  );
}
