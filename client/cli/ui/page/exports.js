// A matrix or a ring as a file. Names stay text in every form.

/** @import {Child} from "./dom.js" */
/** @import {Cell, Matrix} from "./matrix.js" */
import { h, svg } from "./dom.js";
import { date, printable } from "./format.js";
import { CELL_WORDS, endOf } from "./matrix.js";

/**
 * @param {string} name
 * @param {string} type
 * @param {string} text
 */
export function save(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}

/**
 * As in the command's CSV, a name that a spreadsheet would run gets a ' before it.
 * @param {string} name
 */
const field = (name) =>
  `"${/^ *[=+\-@'＝＋－＠]/.test(name) ? "'" : ""}${printable(name).replaceAll('"', '""')}"`;

/**
 * A row for each left vertex, and then some that describe the columns. If the edges have times, a
 * second set of columns has those.
 * @param {Matrix} matrix
 */
export function toCsv(matrix) {
  const { rows, columns } = matrix;
  const facts = /** @type {const} */ (["role", "inside", "outside"]);
  const timed = matrix.times ? columns : [];
  /** @param {number | undefined} seconds */
  const time = (seconds) => (seconds === undefined ? "" : date(seconds));
  /** @type {(name: string, cell: (column: (typeof columns)[0]) => string | number) => unknown[]} */
  const about = (name, cell) => ["", name, "", "", ...columns.map(cell), ...timed.map(() => "")];
  const lines = [
    [
      "vertex",
      ...facts,
      ...columns.map(({ name }) => field(name)),
      ...timed.map(({ name }) => field(`UTC time of ${name}`)),
    ],
    ...rows.map((row) => [
      field(row.name),
      ...facts.map((fact) => row[fact]),
      ...columns.map((column) => Number(matrix.has(row, column))),
      ...timed.map((column) => time(matrix.time(row, column))),
    ]),
    ...facts.map((fact) => about(fact, (column) => column[fact])),
    ...(columns.some(({ period }) => period)
      ? [
          about("period from", ({ period }) => time(period?.[0])),
          about("period until", ({ period }) => time(period?.[1])),
        ]
      : []),
  ];
  return `\ufeff${lines.map((line) => line.join(",")).join("\n")}\n`;
}

const MARKS = /** @type {const} */ ([
  { cell: "exact", stroke: "#173f8f", thickness: 0.92, length: 0.92 },
  { cell: "edge", stroke: "#7ba0e8", thickness: 0.92, length: 0.92 },
  { cell: "untimely", stroke: "#a56bc9", thickness: 0.46, length: 0.92 },
  { cell: "near", stroke: "#5d6879", thickness: 0.4, length: 0.4 },
]);

/**
 * @param {Matrix} matrix
 * @param {string} title
 */
export function toSvg(matrix, title) {
  const { rows, columns } = matrix;
  const [size, left, top] = [16, 190, 240];
  /** @type {Record<Cell, string[]>} Paths, in units of a cell. */
  const paths = { exact: [], edge: [], untimely: [], near: [], hole: [], none: [] };
  rows.forEach((row, y) => {
    const cells = columns.map((column) => matrix.cell(row, column));
    let start = 0;
    cells.forEach((cell, x) => {
      if (cell === cells[x + 1]) return;
      paths[cell].push(`M${start} ${y}.5H${x + 1}`);
      start = x + 1;
    });
  });
  /** @param {"exact" | "member"} role */
  const outline = (role) =>
    svg("rect", {
      width: endOf(columns, role),
      height: endOf(rows, role),
      fill: "none",
      stroke: "#1b2230",
      "stroke-width": role === "exact" ? 0.16 : 0.06,
    });
  /** @type {(mark: (typeof MARKS)[number], d: string) => Element} */
  const marks = ({ stroke, thickness, length }, d) =>
    svg("path", {
      d,
      stroke,
      "stroke-width": thickness,
      "stroke-dasharray": `${length} ${1 - length}`,
      "stroke-dashoffset": (length - 1) / 2,
    });
  const used = MARKS.filter(({ cell }) => paths[cell].length > 0);
  const legend = used.map((mark, i) =>
    svg(
      "g",
      { transform: `translate(${12 + (i % 2) * 280} ${32 + (i >> 1) * 18})` },
      svg("g", { transform: "scale(12)" }, marks(mark, "M0 .5H1")),
      svg("text", { x: 18, y: 10 }, CELL_WORDS[mark.cell]),
    ),
  );
  /** @type {(line: {name: string, label: string, role: string}, place: Record<string, string | number>) => Element} */
  const label = ({ name, label: text, role }, place) =>
    svg(
      "text",
      { ...place, "font-style": role === "near" ? "italic" : "normal" },
      text,
      svg("title", {}, printable(name)),
    );
  const [width, height] = [
    Math.max(640, left + columns.length * size + 16),
    top + rows.length * size + 16,
  ];
  const picture = svg(
    "svg",
    {
      width,
      height,
      viewBox: `0 0 ${width} ${height}`,
      "font-family": "sans-serif",
      "font-size": 11,
    },
    svg("rect", { width, height, fill: "#fff" }),
    svg("text", { x: 12, y: 22, "font-size": 14, "font-weight": "bold" }, title),
    ...legend,
    ...rows.map((row, i) =>
      label(row, { x: left - 6, y: top + i * size + 12, "text-anchor": "end" }),
    ),
    ...columns.map((column, i) =>
      label(column, { transform: `translate(${left + i * size + 12} ${top - 6}) rotate(-90)` }),
    ),
    svg(
      "g",
      { transform: `translate(${left} ${top}) scale(${size})` },
      ...used.map((mark) => marks(mark, paths[mark.cell].join(""))),
      outline("member"),
      outline("exact"),
    ),
  );
  return picture;
}

/**
 * A page that needs no server, with the style of this one. Links become plain text.
 * @param {string} title
 * @param {Child[]} parts Not those of the live page, which would lose them.
 */
export function toHtml(title, parts) {
  const main = h("main", { class: "saved" }, ...parts);
  for (const live of main.querySelectorAll(".then")) live.remove();
  for (const link of main.querySelectorAll("a")) link.replaceWith(...link.childNodes);
  const rules = [...document.styleSheets].flatMap((sheet) =>
    [...sheet.cssRules].map((rule) => rule.cssText),
  );
  const head = [
    h("meta", { charset: "utf-8" }),
    h("meta", { name: "viewport", content: "width=device-width" }),
    h("title", {}, title),
  ];
  const style = `<style>${rules.join("\n")}</style>`;
  /** @param {Node} node Its text is escaped, so names stay text. */
  const text = (node) => new XMLSerializer().serializeToString(node);
  return `<!doctype html>\n<html lang="en">${head.map(text).join("")}${style}${text(main)}</html>\n`;
}
