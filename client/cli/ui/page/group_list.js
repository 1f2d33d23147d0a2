// A list of groups that can be ordered, filtered and read to its end.

/** @import {Answers, GraphView} from "./types.js" */
import { button, card, empty, h, quiet, table, update } from "./dom.js";
import { bothSides, count, link, shape, sideWords } from "./format.js";
import { follow } from "./live.js";
import { lists, members, sameTime } from "./parts.js";

/**
 * The orders that the graph can give, by name.
 * @param {GraphView} view
 * @returns {Record<string, string>}
 */
export function ordersOf({ graph, query }) {
  const ofVertex = query.has("left") || query.has("right");
  if (graph.general) return lists(graph) ? { edges: "Largest first" } : {};
  const support = lists(graph) && {
    support: `By support (most ${sideWords(graph, "left").all.toLowerCase()})`,
  };
  const edges = (lists(graph) || graph.track.includes("maximum")) && { edges: "By edges" };
  return ofVertex
    ? { ...edges, ...support }
    : { ...support, ...edges, cover: "As a cover of distinct groups" };
}

/**
 * @param {GraphView} view
 * @param {Answers["groups"]} answer
 * @param {[string, string][]} when
 */
function groupTable({ name, graph }, { groups }, when) {
  const extra = groups[0]?.adds !== undefined ? ["#New edges"] : groups[0]?.fate ? ["It"] : [];
  const rows = groups.map((group) => {
    const names = group.key.names.map(
      (one) => /** @type {[string, string]} */ ([group.key.side, one]),
    );
    const label = group.right.count ? shape(group) : `Clique of ${shape(group)}`;
    return [
      h("a", { class: "tight", href: link("group", name, ...names, ...when) }, label),
      ...extra.map(() => group.fate ?? count(group.adds ?? 0)),
      members(graph, group),
    ];
  });
  return table([graph.general ? "Size" : bothSides(graph), ...extra, "Members"], rows);
}

/**
 * The address keeps the order, the filter and the page, so that Back returns to them.
 * @param {GraphView} view
 * @param {string} title
 * @param {Record<string, string>} orders
 */
export function groupList(view, title, orders) {
  const names = Object.keys(orders);
  if (names.length === 0) return false;
  const order = h(
    "select",
    { "aria-label": "Order" },
    ...names.map((value) => h("option", { value }, orders[value])),
  );
  const filter = h("input", {
    "aria-label": "Filter",
    placeholder: "Filter: name, name",
    value: view.query.get("text") ?? "",
  });
  order.value = names.find((one) => one === view.query.get("order")) ?? order.value;
  order.hidden = names.length === 1;
  const query = new URLSearchParams();

  /** @param {Record<string, string>} page */
  function go(page) {
    for (const key of ["after", "before"]) view.query.delete(key);
    for (const [key, value] of Object.entries({ order: order.value, text: filter.value, ...page }))
      view.query.set(key, value);
    history.replaceState(
      null,
      "",
      location.hash.replace(/\?.*/, () => `?${view.query}`),
    );
    ask();
  }
  function ask() {
    for (const key of [...query.keys()]) query.delete(key);
    const differs = order.value === "added" || order.value === "removed";
    for (const [key, value] of view.query)
      query.set(differs && key === "at" ? "since" : key, value);
    query.set("order", order.value);
  }
  /** @type {Answers["groups"]["groups"]} */
  let shown = [];
  const turns = {
    first: button("First", () => go({})),
    previous: button("Previous", () => go({ before: shown[0]?.place ?? "" })),
    next: button("Next", () => go({ after: shown.at(-1)?.place ?? "" })),
    last: button("Last", () => go({ before: "" })),
  };
  const place = h("span", { class: "quiet" });
  order.addEventListener("change", () => go({}));
  filter.addEventListener("input", () => go({}));
  ask();

  /** @type {(answer: Answers["groups"], content: HTMLElement) => void} */
  function draw(answer, content) {
    const { total, skipped, whole, cut, raised } = answer;
    shown = answer.groups;
    // A page near the start is the first one, and the groups of another may all have gone.
    if ((query.has("before") && skipped === 0) || (shown.length === 0 && total > 0)) return go({});
    const end = skipped + shown.length;
    turns.first.ariaDisabled = turns.previous.ariaDisabled = String(skipped === 0);
    turns.next.ariaDisabled = String(end === total);
    turns.last.ariaDisabled = String(end === total || !whole);
    update(
      place,
      total > 0 &&
        `${count(skipped + 1)} to ${count(end)}${whole ? ` of ${count(total)}` : ""}, at revision ${count(answer.revision)}`,
    );
    const none = cut
      ? "None has been found."
      : filter.value.trim()
        ? "None matches the filter."
        : raised || query.has("since")
          ? "None is listed."
          : "None meets the graph's minimum sizes.";
    update(
      content,
      total > 0
        ? groupTable(view, answer, order.value === "added" ? [] : sameTime(view.query))
        : empty(none),
      raised &&
        quiet(`The graph keeps only its best groups, so those below ${raised} are not listed.`),
      cut && quiet("The search was cut short, so there may be other groups, and better ones."),
      !cut &&
        !whole &&
        filter.value.trim() &&
        quiet("The filter has seen only the next 1,000 groups of this order."),
    );
  }
  return card(
    title,
    h("div", { class: "tools" }, order, filter),
    follow(view, "groups", draw, { query }),
    h("div", { class: "tools pages" }, ...Object.values(turns), place),
  );
}
