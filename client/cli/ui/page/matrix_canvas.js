// Draws the part of a matrix that is in view, and lets the pointer and the keyboard move over it.

/** @import {Cell, Matrix} from "./matrix.js" */
import { h } from "./dom.js";
import { clipped } from "./format.js";
import { endOf } from "./matrix.js";

/** Cell sizes in pixels: the largest, and the smallest that has room for every name. */
const LARGEST = 28;
const LABELLED = 11;
const FONT = "12px system-ui, sans-serif";

/** @type {Record<Cell, string>} */
const WORDS = {
  heart: "an edge of the largest exact biclique",
  edge: "an edge",
  near: "an edge of a near miss",
  hole: "a hole",
  none: "no edge",
};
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
  /** @type {number | undefined} Unset fits the window. */
  #zoom;
  #size = LARGEST;
  #margin = { left: 0, top: 0 };
  /** @type {[number, number] | undefined} */
  #cursor;

  /** @param {AbortSignal} signal */
  constructor(signal) {
    const { element } = this;
    element.addEventListener("scroll", () => this.#draw());
    element.addEventListener("keydown", (event) => this.#press(event));
    this.#canvas.addEventListener("pointermove", ({ offsetX, offsetY }) => {
      const { left, top } = this.#margin;
      const y = offsetY - top + element.scrollTop;
      const x = offsetX - left + element.scrollLeft;
      this.#point(Math.floor(y / this.#size), Math.floor(x / this.#size));
    });
    addEventListener("resize", () => this.#layOut(), { signal });
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#draw(), {
      signal,
    });
  }

  /** @param {Matrix} matrix */
  show(matrix) {
    this.#matrix = matrix;
    this.#layOut();
  }

  /** @param {number} [factor] Without one, the whole matrix fits. */
  zoom(factor) {
    const before = this.#size;
    const { scrollLeft, scrollTop } = this.element;
    this.#zoom = factor && Math.max(0.25, Math.min(LARGEST, before * factor));
    this.#layOut();
    this.element.scrollTo((scrollLeft * this.#size) / before, (scrollTop * this.#size) / before);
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
    const { element } = this;
    /** @type {(now: number, place: number, room: number) => number} */
    const reveal = (now, place, room) =>
      Math.min(place * this.#size, Math.max(now, (place + 1) * this.#size - room));
    element.scrollTo(
      reveal(element.scrollLeft, column, element.clientWidth - this.#margin.left),
      reveal(element.scrollTop, row, element.clientHeight - this.#margin.top),
    );
    this.#point(row, column);
  }

  /**
   * @param {number} y
   * @param {number} x
   */
  #point(y, x) {
    const matrix = this.#matrix;
    if (!matrix) return;
    this.#cursor = [within(y, matrix.rows.length), within(x, matrix.columns.length)];
    const [row, column] = [matrix.rows[this.#cursor[0]], matrix.columns[this.#cursor[1]]];
    if (!row || !column) return;
    this.readout.textContent = `${clipped(row.name, 40)} × ${clipped(column.name, 40)}: ${WORDS[matrix.cell(row, column)]}`;
    this.#drawCursor();
  }

  #layOut() {
    const pen = this.#canvas.getContext("2d");
    if (!this.#matrix || !pen) return;
    const { rows, columns } = this.#matrix;
    const [width, height] = [this.element.offsetWidth, Math.max(320, innerHeight * 0.72)];
    pen.font = FONT;
    /** @param {{name: string}[]} lines */
    const room = (lines) =>
      12 + Math.max(...lines.map(({ name }) => pen.measureText(clipped(name, 18)).width));
    const labels = { left: Math.ceil(room(rows)), top: Math.ceil(room(columns)) };
    /** @param {{left: number, top: number}} margin */
    const fit = ({ left, top }) =>
      Math.min(LARGEST, (width - left - 2) / columns.length, (height - top - 2) / rows.length);
    // A tall or wide matrix scrolls rather than shrink to a line.
    const least = Math.min(LABELLED + 3, 240 / Math.min(rows.length, columns.length));
    const thin = Math.min(rows.length, columns.length) * 4 < Math.max(rows.length, columns.length);
    const whole = Math.max(0.1, fit(labels));
    const size = this.#zoom ?? (thin ? Math.max(least, whole) : whole);
    this.#size = size >= 4 ? Math.floor(size) : size;
    this.#margin = labels;
    this.element.style.maxHeight = `${height}px`;
    this.#extent.style.width = `${this.#margin.left + columns.length * this.#size + 2}px`;
    this.#extent.style.height = `${this.#margin.top + rows.length * this.#size + 2}px`;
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
      Math.floor(element.scrollTop / size),
      Math.floor(element.scrollLeft / size),
    ];
    const rows = matrix.rows.slice(firstRow, firstRow + Math.ceil(height / size) + 1);
    const columns = matrix.columns.slice(firstColumn, firstColumn + Math.ceil(width / size) + 1);
    const cells = rows.map((row) => columns.map((column) => matrix.cell(row, column)));
    const corner = { x: x0 + firstColumn * size, y: y0 + firstRow * size };
    (size < 4 ? drawPixels : drawMarks)(pen, cells, corner, size, colour);

    pen.strokeStyle = colour("text");
    /** @param {"heart" | "member"} role */
    const outline = (role) =>
      pen.strokeRect(
        x0 + 0.5,
        y0 + 0.5,
        endOf(matrix.columns, role) * size,
        endOf(matrix.rows, role) * size,
      );
    outline("member");
    pen.lineWidth = 2.5;
    if (endOf(matrix.rows, "heart")) outline("heart");

    pen.clearRect(0, 0, left, height);
    pen.clearRect(0, 0, width, top);
    pen.textBaseline = "middle";
    /** @type {(line: {name: string, role: string}, x: number, y: number) => void} */
    const label = ({ name, role }, x, y) => {
      pen.font = role === "near" ? `italic ${FONT}` : FONT;
      pen.fillStyle = colour(role === "near" ? "quiet" : "text");
      pen.fillText(clipped(name, 18), x, y);
    };
    // Where the cells are too small for every name, every so many has its own.
    const stride = size >= LABELLED ? 1 : Math.ceil((LABELLED + 3) / size);
    pen.save();
    pen.textAlign = "right";
    rows.forEach((row, i) => {
      const y = corner.y + (i + 0.5) * size;
      if (y > top && (firstRow + i) % stride === 0) label(row, left - 6, y);
    });
    pen.textAlign = "left";
    pen.rotate(-Math.PI / 2);
    columns.forEach((column, i) => {
      const x = corner.x + (i + 0.5) * size;
      if (x > left && (firstColumn + i) % stride === 0) label(column, 6 - top, x);
    });
    pen.restore();
    this.#plain = pen.getImageData(0, 0, this.#canvas.width, this.#canvas.height);
    this.#drawCursor();
  }

  #drawCursor() {
    const pen = this.#canvas.getContext("2d");
    if (!pen || !this.#plain || !this.#cursor) return;
    pen.putImageData(this.#plain, 0, 0);
    const x = this.#margin.left - this.element.scrollLeft + this.#cursor[1] * this.#size;
    const y = this.#margin.top - this.element.scrollTop + this.#cursor[0] * this.#size;
    pen.strokeStyle = getComputedStyle(this.element).getPropertyValue("--hole");
    pen.strokeRect(x - 1, y - 1, this.#size + 2, this.#size + 2);
  }
}

/**
 * @typedef {(pen: CanvasRenderingContext2D, cells: Cell[][], corner: {x: number, y: number},
 *   size: number, colour: (name: string) => string) => void} Painter
 */

/** @type {Painter} A square for an edge, a circle for a hole and a dot for a near miss. */
function drawMarks(pen, cells, corner, size, colour) {
  const colours = { heart: colour("heart"), edge: colour("edge"), near: colour("quiet") };
  pen.strokeStyle = colour("hole");
  pen.lineWidth = 1.5;
  cells.forEach((row, i) =>
    row.forEach((cell, j) => {
      const [x, y] = [corner.x + j * size, corner.y + i * size];
      if (cell === "none" || (cell === "hole" && size < 8)) return;
      if (cell !== "hole") pen.fillStyle = colours[cell];
      if (cell === "heart" || cell === "edge")
        return pen.fillRect(x + 1, y + 1, size - 1, size - 1);
      pen.beginPath();
      pen.arc(x + (size + 1) / 2, y + (size + 1) / 2, size * 0.2, 0, 2 * Math.PI);
      if (cell === "hole") pen.stroke();
      else pen.fill();
    }),
  );
  pen.lineWidth = 1;
}

/** @type {Painter} One pixel for each cell, scaled. */
function drawPixels(pen, cells, corner, size, colour) {
  const image = new ImageData(cells[0]?.length || 1, cells.length || 1);
  const pixels = new Uint32Array(image.data.buffer);
  /** @param {string} name The colour is #RRGGBB. */
  const packed = (name) => {
    const bytes = [1, 3, 5].map((at) =>
      parseInt(
        colour(name)
          .trim()
          .slice(at, at + 2),
        16,
      ),
    );
    return new Uint32Array(Uint8Array.of(...bytes, 255).buffer)[0] ?? 0;
  };
  const colours = {
    heart: packed("heart"),
    edge: packed("edge"),
    near: packed("quiet"),
    hole: 0,
    none: 0,
  };
  cells.forEach((row, i) =>
    row.forEach((cell, j) => (pixels[i * image.width + j] = colours[cell])),
  );
  const source = new OffscreenCanvas(image.width, image.height);
  source.getContext("2d")?.putImageData(image, 0, 0);
  pen.imageSmoothingEnabled = size * devicePixelRatio < 1;
  pen.drawImage(source, corner.x, corner.y, image.width * size, image.height * size);
}
