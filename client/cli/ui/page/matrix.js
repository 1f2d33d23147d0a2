// A group's cells, in an order that shows its structure.

/** @import {Line, Picture} from "./types.js" */
import { labels } from "./format.js";

const BANDS = { exact: 0, member: 1, near: 2 };
const SWEEPS = 3;

/** @typedef {Line & {index: number, label: string}} Placed `index` is its place in the answer. */
/** @typedef {"exact" | "edge" | "untimely" | "hole" | "near" | "none"} Cell */

export class Matrix {
  /** @param {Picture} picture */
  constructor(picture) {
    this.clique = picture.clique;
    this.bits = picture.cells.map((row) =>
      Uint8Array.from(atob(row), (byte) => byte.charCodeAt(0)),
    );
    /** @param {Line[]} lines */
    const placed = (lines) => {
      const short = labels(
        lines.map(({ name }) => name),
        innerWidth < 600 ? 16 : 26,
      );
      return lines
        .map((line, index) => ({ ...line, index, label: short[index] ?? "" }))
        .sort((a, b) => BANDS[a.role] - BANDS[b.role] || b.inside - a.inside);
    };
    this.rows = placed(picture.rows);
    this.columns = placed(picture.columns);
    const inOrder = this.columns.toSorted((a, b) => a.index - b.index);
    /** @type {Map<number, number | undefined>[] | undefined} By the row's index and the column's. */
    this.times = picture.times?.map((times, index) => {
      const joined = inOrder.filter((column) => this.has({ index }, column));
      return new Map(joined.map((column, i) => [column.index, times[i]]));
    });
    for (let sweep = 0; picture.ring && !picture.clique && sweep < SWEEPS; sweep++) {
      gather(this.rows, this.columns, (row, column) => this.has(row, column));
      gather(this.columns, this.rows, (column, row) => this.has(row, column));
    }
  }

  /**
   * @param {Placed} row
   * @param {Placed} column
   */
  time(row, column) {
    return this.times?.[row.index]?.get(column.index);
  }

  /**
   * @param {{index: number}} row
   * @param {Placed} column
   */
  has(row, column) {
    return (((this.bits[row.index]?.[column.index >> 3] ?? 0) >> (column.index & 7)) & 1) === 1;
  }

  /**
   * @param {Placed} row
   * @param {Placed} column
   * @returns {Cell}
   */
  cell(row, column) {
    const edge = this.has(row, column);
    if (row.role === "near" || column.role === "near") return edge ? "near" : "none";
    if (!edge) return this.clique && row.name === column.name ? "none" : "hole";
    if (column.period) {
      const time = this.time(row, column) ?? 0;
      if (![row, column].some(({ period }) => period && time >= period[0] && time < period[1]))
        return "untimely";
    }
    return row.role === "exact" && column.role === "exact" ? "exact" : "edge";
  }
}

/**
 * Within each band, moves every member towards the mean place of its neighbours, so that members
 * with the same neighbours come together.
 * @param {Placed[]} lines
 * @param {Placed[]} others
 * @param {(line: Placed, other: Placed) => boolean} joined
 */
function gather(lines, others, joined) {
  const members = others.filter(({ role }) => role !== "near");
  const centres = new Float64Array(lines.length);
  for (const line of lines.filter(({ role }) => role !== "near")) {
    let sum = 0;
    let edges = 0;
    members.forEach((other, place) => {
      if (!joined(line, other)) return;
      sum += place;
      edges++;
    });
    centres[line.index] = edges ? sum / edges : members.length;
  }
  lines.sort(
    (a, b) => BANDS[a.role] - BANDS[b.role] || (centres[a.index] ?? 0) - (centres[b.index] ?? 0),
  );
}

/**
 * How many lines come before the end of that band.
 * @param {Line[]} lines
 * @param {Line["role"]} role
 */
export const endOf = (lines, role) =>
  lines.filter((line) => BANDS[line.role] <= BANDS[role]).length;

/** @type {Record<Cell, string>} */
export const CELL_WORDS = {
  exact: "an edge of the largest exact biclique",
  edge: "an edge",
  untimely: "an edge outside the ring's period",
  near: "an edge of a near miss",
  hole: "a hole",
  none: "no edge",
};
