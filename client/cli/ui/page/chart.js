// Lines over the last minutes.

import { h, svg } from "./dom.js";
import { short } from "./format.js";

const WIDTH = 600;
const HEIGHT = 100;
/** Nothing is known between two samples that are more seconds apart. */
export const GAP = 5;

/**
 * The second line is dashed.
 * @param {string} title
 * @param {number[]} times Of all samples.
 * @param {{label: string, points: [number, number][]}[]} lines Seconds and values, by time.
 */
export function chart(title, times, lines) {
  const all = lines.flatMap(({ points }) => points);
  const end = times.at(-1) ?? 0;
  const span = Math.max(30, Math.ceil((end - (times[0] ?? 0)) / 30) * 30);
  const top = Math.max(1, ...all.map(([, value]) => value));
  /** @param {[number, number]} point */
  const place = ([time, value]) =>
    `${(WIDTH * (1 - (end - time) / span)).toFixed(1)},${(HEIGHT - 1 - (HEIGHT - 3) * (value / top)).toFixed(1)}`;
  const keys = lines.map(({ label, points }, i) =>
    h("span", { class: `key line${i}` }, `${label} ${short(points.at(-1)?.[1] ?? 0)}`),
  );
  const plot = svg(
    "svg",
    {
      viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
      preserveAspectRatio: "none",
      role: "img",
      "aria-label": `${title}, at most ${short(top)}`,
    },
    ...lines.map(({ points }, i) => {
      const steps = points.map(
        (point, at) =>
          `${point[0] - (points[at - 1]?.[0] ?? -Infinity) > GAP ? "M" : "L"}${place(point)}`,
      );
      return svg("path", { class: `line${i}`, d: steps.join("") });
    }),
  );
  return h(
    "figure",
    { class: "chart" },
    h("figcaption", {}, h("b", {}, title), ...keys),
    h("div", { class: "scale" }, h("span", {}, short(top)), h("span", {}, "0")),
    plot,
    h(
      "div",
      { class: "times" },
      h("span", {}, span < 120 ? `${span} s ago` : `${span / 60} min ago`),
      h("span", {}, "now"),
    ),
  );
}
