// The vertices whose names contain some text.

/** @import {GraphView} from "./types.js" */
import { card, empty, h, quiet, table, update } from "./dom.js";
import { count, link, printable, sideWords } from "./format.js";
import { follow } from "./live.js";
import { pastNotice, sameTime, vertexLink } from "./parts.js";

/** @param {GraphView} view */
export function showSearch(view) {
  const text = view.query.get("text") ?? "";
  const from = Number(view.query.get("from")) || 0;
  const { general } = view.graph;
  let answered = false;
  const result = follow(view, "search", ({ found, total, whole, revision }, content) => {
    const [first] = found;
    if (!answered && whole && total === 1 && first?.name === text.trim())
      location.replace(
        link("vertex", view.name, [first.side, first.name], ...sameTime(view.query)),
      );
    answered = true;
    const rows = found.map(({ side, name }) => [
      vertexLink(view, side, name),
      ...(general ? [] : [sideWords(view.graph, side).word]),
    ]);
    const end = from + found.length;
    const next = link(
      "search",
      view.name,
      ["text", text],
      ["from", String(end)],
      ...sameTime(view.query),
    );
    update(
      content,
      pastNotice(view, revision),
      first
        ? table(general ? ["Vertex"] : ["Vertex", "Side"], rows)
        : empty("No vertex with an edge was found by that name, or a part of it."),
      first &&
        quiet(
          `${count(from + 1)} to ${count(end)} of ${count(total)}. `,
          end < total && h("a", { href: next }, "Show the next"),
        ),
      !whole &&
        quiet("The search stopped early, so there may be more. A whole name is always found."),
    );
  });
  view.root.append(
    h("h1", {}, "Search for ", h("bdi", {}, `“${printable(text)}”`)),
    card("Vertices", result),
  );
}
