// When a ring's members acted on each of its targets, among everybody else.

/** @import {Bins, Timeline} from "./types.js" */
import { svg } from "./dom.js";
import { count, date, labels, printable } from "./format.js";

const [NAMES, PLOT, NOTES] = [170, 600, 190];
const [TOP, ROW] = [22, 24];

/**
 * The members' edges stand on the line, and the others' on top of them.
 * @param {Bins} bins
 * @param {number} base The line's place.
 */
function bars({ members, others }, base) {
  const width = PLOT / members.length;
  const most = Math.max(1, ...members.map((own, i) => own + (others[i] ?? 0)));
  /** @param {number} edges One edge stays visible beside thousands. */
  const height = (edges) => edges && Math.max(2, ((ROW - 4) * edges) / most);
  return members.flatMap((own, i) => {
    const other = others[i] ?? 0;
    /** @type {(kind: string, edges: number, lift: number) => Element | false} */
    const bar = (kind, edges, lift) =>
      edges > 0 &&
      svg(
        "rect",
        {
          class: kind,
          x: NAMES + i * width,
          y: base - lift - height(edges),
          width: width - 1,
          height: height(edges),
        },
        svg("title", {}, `${count(own)} from members, ${count(other)} from others`),
      );
    return [bar("others", other, height(own)), bar("members", own, 0)];
  });
}

/**
 * @param {Timeline} timeline
 * @param {string} [within] If given, each row shows only the time around its target's period.
 */
export function drawTimeline({ from, to, widthsAround, rows }, within) {
  const [width, height] = [NAMES + PLOT + NOTES, TOP + rows.length * ROW + 4];
  const period = PLOT / (2 * widthsAround + 1);
  /** @type {(x: number, anchor: string, text: string) => Element} */
  const tick = (x, anchor, text) =>
    svg("text", { class: "axis", x: NAMES + x, y: 12, "text-anchor": anchor }, text);
  const axis = within
    ? [
        svg("rect", {
          class: "period",
          x: NAMES + widthsAround * period,
          y: TOP,
          width: period,
          height: rows.length * ROW,
        }),
        tick(0, "start", `${widthsAround} × ${within} before`),
        tick(PLOT / 2, "middle", within),
        tick(PLOT, "end", `${widthsAround} × ${within} after`),
      ]
    : [
        tick(0, "start", date(from)),
        tick(PLOT / 2, "middle", date((from + to) / 2)),
        tick(PLOT, "end", date(to)),
      ];
  const names = labels(
    rows.map(({ name }) => name),
    26,
  );
  const lines = rows.map(({ name, whole, close, start, timely = 0 }, i) => {
    const base = TOP + (i + 1) * ROW;
    const bins = within ? close : whole;
    return svg(
      "g",
      { class: "target" },
      svg(
        "text",
        { x: NAMES - 6, y: base - 6, "text-anchor": "end" },
        names[i],
        svg("title", {}, printable(name)),
      ),
      svg("line", { x1: NAMES, x2: NAMES + PLOT, y1: base, y2: base }),
      ...(bins ? bars(bins, base) : []),
      start !== undefined &&
        svg(
          "text",
          { class: "axis", x: NAMES + PLOT + 8, y: base - 6 },
          `${count(timely)} from ${date(start)}`,
        ),
    );
  });
  return svg(
    "svg",
    {
      class: "timeline",
      viewBox: `0 0 ${width} ${height}`,
      role: "img",
      "aria-label": "The edges of each target over time",
    },
    ...axis,
    ...lines,
  );
}
