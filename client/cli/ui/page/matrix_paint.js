// Paints cells, as marks or as pixels.

/** @import {Cell} from "./matrix.js" */

/**
 * @typedef {(pen: CanvasRenderingContext2D, cells: Cell[][], corner: {x: number, y: number},
 *   size: {x: number, y: number}, colour: (name: string) => string) => void} Painter
 */

/** @type {Painter} A square for an edge, half of one if it is untimely, a circle for a hole and a dot for a near miss. */
export function drawMarks(pen, cells, corner, size, colour) {
  const colours = {
    exact: colour("exact"),
    edge: colour("edge"),
    untimely: colour("untimely"),
    near: colour("quiet"),
  };
  pen.strokeStyle = colour("hole");
  pen.lineWidth = 1.5;
  const least = Math.min(size.x, size.y);
  cells.forEach((row, i) =>
    row.forEach((cell, j) => {
      const [x, y] = [corner.x + j * size.x, corner.y + i * size.y];
      if (cell === "none" || (cell === "hole" && least < 8)) return;
      if (cell !== "hole") pen.fillStyle = colours[cell];
      if (cell === "exact" || cell === "edge")
        return pen.fillRect(x + 1, y + 1, size.x - 1, size.y - 1);
      if (cell === "untimely")
        return pen.fillRect(x + 1, y + 1 + size.y / 4, size.x - 1, size.y / 2 - 1);
      pen.beginPath();
      pen.arc(x + (size.x + 1) / 2, y + (size.y + 1) / 2, least * 0.2, 0, 2 * Math.PI);
      if (cell === "hole") pen.stroke();
      else pen.fill();
    }),
  );
  pen.lineWidth = 1;
}

/** @type {Painter} One pixel for each cell, scaled. */
export function drawPixels(pen, cells, corner, size, colour) {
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
    exact: packed("exact"),
    edge: packed("edge"),
    untimely: packed("untimely"),
    near: packed("quiet"),
    hole: 0,
    none: 0,
  };
  cells.forEach((row, i) =>
    row.forEach((cell, j) => (pixels[i * image.width + j] = colours[cell])),
  );
  const source = new OffscreenCanvas(image.width, image.height);
  source.getContext("2d")?.putImageData(image, 0, 0);
  pen.imageSmoothingEnabled = Math.max(size.x, size.y) * devicePixelRatio < 1;
  pen.drawImage(source, corner.x, corner.y, image.width * size.x, image.height * size.y);
}
