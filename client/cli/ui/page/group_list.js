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
  const listed = lists(graph) && (ofVertex || graph.suspension === undefined);
  if (graph.general) {
    const both = graph.track.includes("cliques") && graph.track.includes("bicliques");
    return listed
      ? { edges: both ? "Cliques" : "By size", ...(both && { bicliques: "Bicliques" }) }
      : {};
  }
  const support = listed && {
    support: `By support (most ${sideWords(graph, "left").all.toLowerCase()})`,
  };
  const edges = (listed || graph.track.includes("maximum")) && { edges: "By edges" };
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
  const extra =
    groups[0]?.adds !== undefined ? ["#New edges"] : groups[0]?.fate ? ["Why it went"] : [];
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
  // A graph that lists no groups may be huge, so its cover waits until it is asked for.
  if (names[0] === "cover" && !view.query.has("order"))
    return quiet(
      h("a", { href: `${location.hash}&order=cover` }, "Find a cover of distinct groups"),
    );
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
  order.hidden = names.join() === "edges";
  const query = new URLSearchParams();

  /** @param {Record<string, string>} page */
  function go(page) {
    for (const key of ["after", "before", "revision"]) view.query.delete(key);
    for (const [key, value] of Object.entries({ order: order.value, text: filter.value, ...page }))
      view.query.set(key, value);
    history.replaceState(
      null,
      "",
      location.hash.replace(/\?.*/, () => `?${view.query}`),
    );
    renewQuery();
  }
  function renewQuery() {
    for (const key of [...query.keys()]) query.delete(key);
    const differs = order.value === "added" || order.value === "removed";
    for (const [key, value] of view.query)
      query.set(differs && key === "at" ? "since" : key, value);
    query.set("order", order.value);
  }
  /** @type {{previous: Record<string, string>, next: Record<string, string>}} */
  let pages = { previous: {}, next: {} };
  const turns = {
    first: button("First", () => go({})),
    previous: button("Previous", () => go(pages.previous)),
    next: button("Next", () => go(pages.next)),
    last: button("Last", () => go({ before: "" })),
  };
  const place = h("span", { class: "quiet" });
  order.addEventListener("change", () => go({}));
  filter.addEventListener("input", () => go({}));
  renewQuery();

  /** @type {(answer: Answers["groups"], content: HTMLElement) => void} */
  function draw(answer, content) {
    const { groups, total, skipped, whole, cut, raised, ranked, rest } = answer;
    // A page near the start is the first one, and the groups of another may all have gone.
    if (
      (query.has("before") && skipped === 0) ||
      (groups.length === 0 && total > 0 && ranked === undefined)
    )
      return go({});
    const end = skipped + groups.length;
    /** @type {Record<string, string>} */
    const pinned = ranked === undefined ? {} : { revision: String(answer.revision) };
    pages = {
      previous: { ...pinned, before: groups[0]?.place ?? query.get("after") ?? "" },
      next: { ...pinned, after: (end < total ? groups.at(-1)?.place : rest) ?? "" },
    };
    turns.first.ariaDisabled = String(!query.has("after") && !query.has("before"));
    turns.previous.ariaDisabled = String(skipped === 0);
    turns.next.ariaDisabled = String(end === total && !rest);
    turns.last.ariaDisabled = String(end === total || !whole);
    update(
      place,
      groups.length > 0 &&
        `${count(skipped + 1)} to ${count(end)}${whole ? ` of ${count(total)}` : ""}, at revision ${count(answer.revision)}`,
    );
    const none = !whole
      ? "None has been found."
      : filter.value.trim()
        ? "None matches the filter."
        : raised || query.has("since")
          ? "None is listed."
          : "None meets the graph's minimum sizes.";
    update(
      content,
      groups.length > 0
        ? groupTable(view, answer, order.value === "added" ? [] : sameTime(view.query))
        : empty(none),
      raised &&
        quiet(`The graph keeps only its best groups, so those below ${raised} are not listed.`),
      cut && quiet("The search was cut short, so there may be other groups, and better ones."),
      !cut &&
        !whole &&
        end === total &&
        quiet(
          `The search has seen the first ${count(ranked ?? 0)} groups of this order. `,
          rest ? "Next goes on." : "It cannot go further.",
        ),
    );
  }
  return card(
    title,
    h("div", { class: "tools" }, order, filter),
    follow(view, "groups", draw, { query }),
    h("div", { class: "tools pages" }, ...Object.values(turns), place),
  );
}
