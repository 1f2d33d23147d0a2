// A matrix or a ring as a file. Names stay text in every form.

/** @import {Child} from "./dom.js" */
/** @import {Cell, Matrix} from "./matrix.js" */
import { h, svg } from "./dom.js";
import { clipped, printable } from "./format.js";
import { endOf } from "./matrix.js";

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
 * A row for each left vertex, and then three that describe the columns.
 * @param {Matrix} matrix
 */
export function toCsv(matrix) {
  const { rows, columns } = matrix;
  const facts = /** @type {const} */ (["role", "inside", "outside"]);
  const lines = [
    ["vertex", ...facts, ...columns.map(({ name }) => field(name))],
    ...rows.map((row) => [
      field(row.name),
      ...facts.map((fact) => row[fact]),
      ...columns.map((column) => Number(matrix.has(row, column))),
    ]),
    ...facts.map((fact) => ["", fact, "", "", ...columns.map((column) => column[fact])]),
  ];
  return `\ufeff${lines.map((line) => line.join(",")).join("\n")}\n`;
}

/**
 * @param {Matrix} matrix
 * @param {string} title
 */
export function toSvg(matrix, title) {
  const { rows, columns } = matrix;
  const [size, left, top] = [16, 170, 200];
  /** @type {Record<Cell, string[]>} Paths, in units of a cell. */
  const paths = { heart: [], edge: [], near: [], hole: [], none: [] };
  rows.forEach((row, y) => {
    const cells = columns.map((column) => matrix.cell(row, column));
    let start = 0;
    cells.forEach((cell, x) => {
      if (cell === cells[x + 1]) return;
      paths[cell].push(`M${start} ${y}.5H${x + 1}`);
      start = x + 1;
    });
  });
  /** @param {"heart" | "member"} role */
  const outline = (role) =>
    svg("rect", {
      width: endOf(columns, role),
      height: endOf(rows, role),
      fill: "none",
      stroke: "#1b2230",
      "stroke-width": role === "heart" ? 0.16 : 0.06,
    });
  /** @type {(cell: Cell, stroke: string, thickness: number, dashes: string, offset: number) => Element} */
  const marks = (cell, stroke, thickness, dashes, offset) =>
    svg("path", {
      d: paths[cell].join(""),
      stroke,
      "stroke-width": thickness,
      "stroke-dasharray": dashes,
      "stroke-dashoffset": offset,
    });
  /** @type {(line: {name: string, role: string}, place: Record<string, string | number>) => Element} */
  const label = ({ name, role }, place) =>
    svg(
      "text",
      { ...place, "font-style": role === "near" ? "italic" : "normal" },
      clipped(name, 24),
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
    ...rows.map((row, i) =>
      label(row, { x: left - 6, y: top + i * size + 12, "text-anchor": "end" }),
    ),
    ...columns.map((column, i) =>
      label(column, { transform: `translate(${left + i * size + 12} ${top - 6}) rotate(-90)` }),
    ),
    svg(
      "g",
      { transform: `translate(${left} ${top}) scale(${size})` },
      marks("heart", "#173f8f", 0.92, "0.92 0.08", -0.04),
      marks("edge", "#7ba0e8", 0.92, "0.92 0.08", -0.04),
      marks("near", "#5d6879", 0.4, "0.4 0.6", -0.3),
      outline("member"),
      outline("heart"),
    ),
  );
  return picture;
}

/**
 * A page that needs no server, with the style of this one. Links become plain text.
 * @param {string} title
 * @param {Child[]} parts
 */
export function toHtml(title, parts) {
  const main = h(
    "main",
    {},
    ...parts.map((part) => (part instanceof Node ? part.cloneNode(true) : part)),
  );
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
