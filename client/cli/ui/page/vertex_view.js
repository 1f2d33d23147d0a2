// One vertex.

/** @import {Answers, GraphView} from "./types.js" */
import { card, empty, h, quiet, stack, table, twoColumns, update } from "./dom.js";
import { count, link, percent, printable, sideWords } from "./format.js";
import { groupList, ordersOf } from "./group_list.js";
import { follow } from "./live.js";
import { notices, pastNotice, ringTable, sameTime, untracked, vertexLink } from "./parts.js";

/** @param {(Node | string)[]} items */
const chips = (items) => h("ul", { class: "chips" }, ...items.map((item) => h("li", {}, item)));

/**
 * @param {GraphView} view
 * @param {Answers["rules"]} rules
 */
function ruleTable(view, rules) {
  if (rules.length === 0) return [empty("Its neighbours have no other edges.")];
  const baskets = sideWords(view.graph, "left").all.toLowerCase();
  const rows = rules.map((rule) => [
    vertexLink(view, "right", rule.name),
    percent(rule.confidence),
    rule.lift.toFixed(2),
    count(rule.count),
  ]);
  return [
    table(["Leads to", "#Confidence", "#Lift", "#With both"], rows),
    quiet(
      `The confidence is the share of its ${baskets} that also have the other. The lift compares that with all ${baskets}.`,
    ),
  ];
}

/**
 * @param {GraphView} view
 * @param {string} side
 * @param {Answers["vertex"]} vertex
 */
function neighbourCard(view, side, { neighbours, degree }) {
  const other = side === "right" ? "left" : "right";
  const passed = (Number(view.query.get("from")) || 0) + neighbours.length;
  const next = link(
    "vertex",
    view.name,
    [side, view.query.get(side) ?? ""],
    ["from", String(passed)],
    ...sameTime(view.query),
  );
  return card(
    "Neighbours",
    chips(neighbours.map((one) => vertexLink(view, other, one))),
    degree > passed &&
      quiet(
        `And ${count(degree - passed)} more ${sideWords(view.graph, other).all.toLowerCase()}. `,
        h("a", { href: next }, "Show the next"),
      ),
  );
}

/** @param {GraphView} view */
export function showVertex(view) {
  const side = view.query.has("right") ? "right" : "left";
  const { general, track } = view.graph;
  const [top, rings, facts] = [h("div"), stack(), stack()];
  const title = track.includes("cliques") ? "Largest cliques" : "Largest bicliques";
  const rules =
    !general &&
    side === "right" &&
    card(
      "Rules",
      follow(view, "rules", (found, content) => update(content, ...ruleTable(view, found))),
    );
  const content = h(
    "div",
    {},
    top,
    twoColumns(stack(rings, groupList(view, title, ordersOf(view))), stack(rules, facts)),
  );

  /** @param {Answers["vertex"]} vertex */
  function draw(vertex) {
    const { graph } = view;
    const { degree, revision, cores } = vertex;
    update(
      top,
      quiet(
        `${sideWords(graph, side).one} with ${count(degree)} ${degree === 1 ? "edge" : "edges"}, at revision ${count(revision)}`,
      ),
      ...(view.query.has("at") ? [pastNotice(view, revision)] : notices(graph)),
    );
    update(
      rings,
      vertex.rings &&
        card(
          "Rings",
          vertex.rings.length ? ringTable(graph, vertex.rings) : empty("It is in no open ring."),
        ),
    );
    update(
      facts,
      cores &&
        card(
          "Cores",
          chips(cores.map(([alpha, beta]) => `α ${alpha}, β ${beta}`)),
          quiet("Its tightest cores. It is also in every core with lower bounds."),
        ),
      neighbourCard(view, side, vertex),
      untracked(graph, [
        "rings",
        "cores",
        "cliques",
        ...(track.includes("maximum") ? [] : ["bicliques"]),
      ]),
    );
  }
  view.root.append(
    h("h1", {}, h("bdi", {}, printable(view.query.get(side) ?? ""))),
    follow(view, "vertex", draw, { content }),
  );
}
