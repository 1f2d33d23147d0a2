// A graph at a past revision, and what has changed since.

/** @import {Answers, GraphView} from "./types.js" */
import { card, empty, h, quiet, stack, table, tiles, twoColumns, update } from "./dom.js";
import { count, date, link, printable, sideWords } from "./format.js";
import { groupList, ordersOf } from "./group_list.js";
import { follow } from "./live.js";
import { lists } from "./parts.js";

/**
 * Picks a revision or a date.
 * @param {GraphView} view
 */
export function pastControl({ name, query }) {
  const when = h("input", {
    "aria-label": "A past revision or date",
    placeholder: "Revision or date",
    title: "A revision, or a date or time in UTC, such as 2024-01-31 or 2024-01-31T09:30",
    value: query.get("at") ?? "",
    required: "",
  });
  const form = h("form", { class: "tools" }, when, h("button", {}, "Show the past"));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    location.hash = link("past", name, [
      "at",
      when.value.trim().replace(/^\d{1,3}(,\d{3})+$/, (number) => number.replaceAll(",", "")),
    ]);
  });
  return form;
}

/**
 * @param {GraphView} view
 * @param {string} title
 * @param {Answers["past"]["added"]} edges
 */
function edgeCard({ graph }, title, { count: all, first }) {
  const rows = first.map((ends) => ends.map((name) => h("bdi", {}, printable(name))));
  return card(
    title,
    all > 0
      ? table([sideWords(graph, "left").one, sideWords(graph, "right").one], rows)
      : empty("None."),
    all > first.length &&
      quiet(`And ${count(all - first.length)} more, which \`biclique diff --edges\` lists.`),
  );
}

/** @param {GraphView} view */
export function showPast(view) {
  const edges = stack();
  const top = follow(
    view,
    "past",
    ({ revision, committedAt, added, removed, ...then }, content) => {
      // A date may come to mean a later revision, so all parts go by this one.
      if (view.query.get("at") !== String(revision))
        location.replace(link("past", view.name, ["at", String(revision)]));
      const time =
        committedAt === undefined ? "" : `, which was committed at ${date(committedAt)} UTC`;
      update(
        content,
        h(
          "p",
          { class: "notice then" },
          `This compares the graph with revision ${count(revision)}${time}. `,
          view.graph.clock !== undefined && "A date that you enter goes by the edges' own times. ",
          h("a", { href: link("graph", view.name) }, "Show the present"),
        ),
        tiles([
          ["Edges then", count(then.edges)],
          ["Added since", count(added.count)],
          ["Removed since", count(removed.count)],
          ["Edges now", count(then.edges + added.count - removed.count)],
        ]),
      );
      update(edges, edgeCard(view, "Added edges", added), edgeCard(view, "Removed edges", removed));
    },
  );
  const earlier = Object.entries(ordersOf(view)).map(([order, label]) => [order, `Then: ${label}`]);
  const orders = {
    ...(lists(view.graph) && { added: "New since then", removed: "Gone since then" }),
    ...Object.fromEntries(earlier),
  };
  view.root.append(
    h(
      "div",
      { class: "heading" },
      h("h1", {}, `${view.name} since ${view.query.get("at")?.replace(/^\d+$/, "revision $&")}`),
      pastControl(view),
    ),
    top,
    twoColumns(stack(groupList(view, "Groups", orders)), edges),
  );
}
