// Lines over the last minutes.

import { h, svg } from "./dom.js";
import { short } from "./format.js";

const WIDTH = 600;
const HEIGHT = 100;

/**
 * The second line is dashed.
 * @param {string} title
 * @param {{label: string, points: [number, number][]}[]} lines Seconds and values, by time.
 */
export function chart(title, lines) {
  const all = lines.flatMap(({ points }) => points);
  const end = Math.max(...all.map(([time]) => time));
  const span = Math.max(30, Math.ceil((end - Math.min(...all.map(([time]) => time))) / 30) * 30);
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
    ...lines.map(({ points }, i) =>
      svg("polyline", { class: `line${i}`, points: points.map(place).join(" ") }),
    ),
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
