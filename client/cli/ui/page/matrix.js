// A group's cells, in an order that shows its structure.

/** @import {Line, Picture} from "./types.js" */

const BANDS = { heart: 0, member: 1, near: 2 };
const SWEEPS = 3;

/** @typedef {Line & {index: number}} Placed `index` is its place in the answer. */
/** @typedef {"heart" | "edge" | "hole" | "near" | "none"} Cell */

export class Matrix {
  /** @param {Picture} picture */
  constructor(picture) {
    this.clique = picture.clique;
    this.bits = picture.cells.map((row) =>
      Uint8Array.from(atob(row), (byte) => byte.charCodeAt(0)),
    );
    /** @param {Line[]} lines */
    const placed = (lines) =>
      lines
        .map((line, index) => ({ ...line, index }))
        .sort((a, b) => BANDS[a.role] - BANDS[b.role] || b.inside - a.inside);
    this.rows = placed(picture.rows);
    this.columns = placed(picture.columns);
    for (let sweep = 0; picture.ring && !picture.clique && sweep < SWEEPS; sweep++) {
      gather(this.rows, this.columns, (row, column) => this.has(row, column));
      gather(this.columns, this.rows, (column, row) => this.has(row, column));
    }
  }

  /**
   * @param {Placed} row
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
    return row.role === "heart" && column.role === "heart" ? "heart" : "edge";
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
