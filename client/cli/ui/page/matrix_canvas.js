// Draws the part of a matrix that is in view, and lets the pointer and the keyboard move over it.

/** @import {Matrix} from "./matrix.js" */
import { h, update } from "./dom.js";
import { date, printable } from "./format.js";
import { CELL_WORDS, endOf } from "./matrix.js";
import { drawMarks, drawPixels } from "./matrix_paint.js";

/** Cell sizes in pixels: the largest, and the smallest that has room for every name. */
const LARGEST = 28;
const LABELLED = 11;
const FONT = "12px system-ui, sans-serif";

/** @type {Record<string, [number, number]>} */
const MOVES = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  PageUp: [-20, 0],
  PageDown: [20, 0],
};

/**
 * @param {number} value
 * @param {number} count
 */
const within = (value, count) => Math.max(0, Math.min(count - 1, value));

/** @typedef {{x: number, y: number}} Size Of a cell, in pixels. */

export class MatrixCanvas {
  #canvas = h("canvas");
  #extent = h("div", {}, this.#canvas);
  element = h(
    "div",
    {
      class: "matrix",
      tabindex: 0,
      role: "application",
      "aria-label": "Matrix. Arrow keys move over its cells; plus and minus zoom.",
    },
    this.#extent,
  );
  readout = h(
    "p",
    { class: "readout", "aria-live": "polite" },
    "Point at a cell, or use the arrow keys.",
  );
  /** @type {Matrix | undefined} */
  #matrix;
  /** @type {Size | "fit" | undefined} Unset fits the window, as far as the names stay readable. */
  #zoom;
  #size = { x: LARGEST, y: LARGEST };
  #margin = { left: 0, top: 0 };
  /** @type {[number, number] | undefined} */
  #cursor;

  /** @param {AbortSignal} signal */
  constructor(signal) {
    const { element } = this;
    element.addEventListener("scroll", () => this.#draw());
    element.addEventListener("keydown", (event) => this.#press(event));
    for (const kind of /** @type {const} */ (["pointermove", "pointerdown"])) {
      this.#canvas.addEventListener(kind, ({ offsetX, offsetY }) => {
        const y = offsetY - this.#margin.top + element.scrollTop;
        const x = offsetX - this.#margin.left + element.scrollLeft;
        this.#point(Math.floor(y / this.#size.y), Math.floor(x / this.#size.x));
      });
    }
    addEventListener("resize", () => this.#layOut(), { signal });
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#draw(), {
      signal,
    });
  }

  /** @param {Matrix} matrix */
  show(matrix) {
    // The cursor stays with its two vertices.
    const [row, column] = this.#pointed();
    this.#matrix = matrix;
    this.#layOut();
    if (!row || !column) return;
    this.#point(
      matrix.rows.findIndex(({ name }) => name === row.name),
      matrix.columns.findIndex(({ name }) => name === column.name),
    );
  }

  /** @param {number} [factor] Without one, the whole matrix fits. */
  zoom(factor) {
    const before = this.#size;
    const { scrollLeft, scrollTop } = this.element;
    const longer = Math.max(before.x, before.y);
    /** @param {number} size A stretched cell first becomes square. */
    const scaled = (size) =>
      Math.max(0.05, Math.min(before.x === before.y ? LARGEST : longer, size * (factor ?? 1)));
    this.#zoom = factor ? { x: scaled(before.x), y: scaled(before.y) } : "fit";
    this.#layOut();
    this.element.scrollTo(
      (scrollLeft * this.#size.x) / before.x,
      (scrollTop * this.#size.y) / before.y,
    );
    this.#reveal();
  }

  #reveal() {
    if (!this.#cursor) return;
    const { element } = this;
    /** @type {(now: number, place: number, size: number, room: number) => number} */
    const to = (now, place, size, room) =>
      Math.min(place * size, Math.max(now, (place + 1) * size - room + 2));
    element.scrollTo(
      to(
        element.scrollLeft,
        this.#cursor[1],
        this.#size.x,
        element.clientWidth - this.#margin.left,
      ),
      to(element.scrollTop, this.#cursor[0], this.#size.y, element.clientHeight - this.#margin.top),
    );
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const move = MOVES[event.key];
    const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
    if ((!move && !factor) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    if (!move) return this.zoom(factor);
    const [row, column] = this.#cursor
      ? [this.#cursor[0] + move[0], this.#cursor[1] + move[1]]
      : [0, 0];
    this.#point(row, column);
    this.#reveal();
  }

  #pointed() {
    const [y, x] = this.#cursor ?? [-1, -1];
    return [this.#matrix?.rows[y], this.#matrix?.columns[x]];
  }

  /**
   * @param {number} y
   * @param {number} x
   */
  #point(y, x) {
    const matrix = this.#matrix;
    if (!matrix) return;
    this.#cursor = [within(y, matrix.rows.length), within(x, matrix.columns.length)];
    const [row, column] = this.#pointed();
    if (!row || !column) return;
    const time = matrix.time(row, column);
    update(
      this.readout,
      `${printable(row.name)} × ${printable(column.name)}: ${CELL_WORDS[matrix.cell(row, column)]}${time === undefined ? "" : `, at ${date(time)} UTC`}`,
    );
    this.#drawCursor();
  }

  #layOut() {
    const pen = this.#canvas.getContext("2d");
    if (!this.#matrix || !pen) return;
    const { rows, columns } = this.#matrix;
    const [width, height] = [this.element.offsetWidth, Math.max(320, innerHeight * 0.72)];
    pen.font = FONT;
    /** @param {{label: string}[]} lines */
    const room = (lines) =>
      12 + Math.max(...lines.map(({ label }) => pen.measureText(label).width));
    const labels = { left: Math.ceil(room(rows)), top: Math.ceil(room(columns)) };
    const fit = {
      x: Math.min(LARGEST, (width - labels.left - 3) / columns.length),
      y: Math.min(LARGEST, (height - labels.top - 3) / rows.length),
    };
    // A tall or wide matrix scrolls rather than shrink to a line, and is stretched to fit.
    const least = Math.min(LABELLED + 3, 240 / Math.min(rows.length, columns.length));
    const thin = Math.min(rows.length, columns.length) * 4 < Math.max(rows.length, columns.length);
    const square = Math.max(thin ? least : 0.01, Math.min(fit.x, fit.y));
    const size = this.#zoom === "fit" ? thin && fit : this.#zoom;
    /** @param {number} side */
    const sharp = (side) => (side >= 4 ? Math.floor(side) : side);
    this.#size = size
      ? { x: sharp(size.x), y: sharp(size.y) }
      : { x: sharp(square), y: sharp(square) };
    this.#margin = labels;
    this.element.style.maxHeight = `${height}px`;
    this.#extent.style.width = `${this.#margin.left + columns.length * this.#size.x + 2}px`;
    this.#extent.style.height = `${this.#margin.top + rows.length * this.#size.y + 2}px`;
    this.#draw();
  }

  /** @type {ImageData | undefined} What is drawn, without the cursor. */
  #plain;

  #draw() {
    const pen = this.#canvas.getContext("2d", { willReadFrequently: true });
    const matrix = this.#matrix;
    const { element } = this;
    const width = Math.min(element.clientWidth, this.#extent.clientWidth);
    const height = Math.min(element.clientHeight, this.#extent.clientHeight);
    if (!pen || !matrix || !width || !height) return;
    Object.assign(this.#canvas, {
      width: width * devicePixelRatio,
      height: height * devicePixelRatio,
    });
    Object.assign(this.#canvas.style, { width: `${width}px`, height: `${height}px` });
    pen.scale(devicePixelRatio, devicePixelRatio);
    const style = getComputedStyle(element);
    /** @param {string} name */
    const colour = (name) => style.getPropertyValue(`--${name}`);
    const size = this.#size;
    const { left, top } = this.#margin;
    const [x0, y0] = [left - element.scrollLeft, top - element.scrollTop];
    const [firstRow, firstColumn] = [
      Math.floor(element.scrollTop / size.y),
      Math.floor(element.scrollLeft / size.x),
    ];
    const rows = matrix.rows.slice(firstRow, firstRow + Math.ceil(height / size.y) + 1);
    const columns = matrix.columns.slice(firstColumn, firstColumn + Math.ceil(width / size.x) + 1);
    const cells = rows.map((row) => columns.map((column) => matrix.cell(row, column)));
    const corner = { x: x0 + firstColumn * size.x, y: y0 + firstRow * size.y };
    (Math.min(size.x, size.y) < 4 ? drawPixels : drawMarks)(pen, cells, corner, size, colour);

    pen.strokeStyle = colour("text");
    /** @param {"exact" | "member"} role */
    const outline = (role) =>
      pen.strokeRect(
        x0 + 0.5,
        y0 + 0.5,
        endOf(matrix.columns, role) * size.x,
        endOf(matrix.rows, role) * size.y,
      );
    outline("member");
    pen.lineWidth = 2.5;
    if (endOf(matrix.rows, "exact")) outline("exact");

    pen.clearRect(0, 0, left, height);
    pen.clearRect(0, 0, width, top);
    pen.textBaseline = "middle";
    /** @type {(line: {label: string, role: string}, x: number, y: number) => void} */
    const label = ({ label: text, role }, x, y) => {
      pen.font = role === "near" ? `italic ${FONT}` : FONT;
      pen.fillStyle = colour(role === "near" ? "quiet" : "text");
      pen.fillText(text, x, y);
    };
    // Where the cells are too small for every name, every so many has its own.
    /** @param {number} side */
    const stride = (side) => (side >= LABELLED ? 1 : Math.ceil((LABELLED + 3) / side));
    pen.save();
    pen.textAlign = "right";
    rows.forEach((row, i) => {
      const y = corner.y + (i + 0.5) * size.y;
      if (y > top && (firstRow + i) % stride(size.y) === 0) label(row, left - 6, y);
    });
    pen.textAlign = "left";
    pen.rotate(-Math.PI / 2);
    columns.forEach((column, i) => {
      const x = corner.x + (i + 0.5) * size.x;
      if (x > left && (firstColumn + i) % stride(size.x) === 0) label(column, 6 - top, x);
    });
    pen.restore();
    this.#plain = pen.getImageData(0, 0, this.#canvas.width, this.#canvas.height);
    this.#drawCursor();
  }

  #drawCursor() {
    const pen = this.#canvas.getContext("2d");
    if (!pen || !this.#plain || !this.#cursor) return;
    pen.putImageData(this.#plain, 0, 0);
    const x = this.#margin.left - this.element.scrollLeft + this.#cursor[1] * this.#size.x;
    const y = this.#margin.top - this.element.scrollTop + this.#cursor[0] * this.#size.y;
    pen.strokeStyle = getComputedStyle(this.element).getPropertyValue("--hole");
    pen.strokeRect(x - 1, y - 1, this.#size.x + 2, this.#size.y + 2);
  }
}
