// Keeps the views of a graph current, and says which part is not.

/** @import {Answers, GraphView, View} from "./types.js" */
import { Failure, ask, pulse, released, repeat } from "./api.js";
import { empty, h, update } from "./dom.js";
import { count } from "./format.js";
import { failed } from "./parts.js";

/** A part that shows an older state for this long says so, in milliseconds. */
const PATIENCE = 4000;
/** A part rests so many times as long as its last answer took. */
const REST = 6;

/**
 * Asks about the graph each second. Has `show` build the view, and build it anew if the graph is
 * replaced by another of its name or tracks other things.
 * @param {View} view
 * @param {(view: GraphView) => void} show
 */
export function showLive(view, show) {
  const query = new URLSearchParams({
    graph: view.name,
    ...(view.query.has("all") && { all: "1" }),
  });
  /** @type {{view: GraphView, layout: string, end: AbortController} | undefined} */
  let shown;
  /** @param {Node[]} nodes */
  function clear(...nodes) {
    shown?.end.abort();
    shown = undefined;
    view.root.replaceChildren(...nodes);
  }
  clear(empty("Loading…"));
  view.signal.addEventListener("abort", () => shown?.end.abort());
  void repeat(
    view,
    { every: 1000, share: 0.5, fail: (failure) => clear(failed(failure)) },
    async () => {
      const answer = await pulse("graph", { query, signal: view.signal });
      const { graph } = answer;
      const layout = JSON.stringify([
        graph.history,
        graph.track,
        graph.sides,
        graph.suspension === undefined,
      ]);
      if (shown?.layout !== layout) {
        clear();
        const end = new AbortController();
        shown = { view: { ...view, graph, signal: end.signal, listeners: [] }, layout, end };
        show(shown.view);
      }
      shown.view.graph = graph;
      for (const listener of shown.view.listeners) listener(answer);
    },
  );
}

/**
 * A part of a view, which `draw` fills whenever the graph or the query has changed.
 * @template {keyof Answers} Name
 * @param {GraphView} view
 * @param {Name} name
 * @param {(answer: Answers[Name], content: HTMLElement) => void} draw
 * @param {{content?: HTMLElement, query?: URLSearchParams}} options
 */
export function follow(
  view,
  name,
  draw,
  { content = h("div"), query = new URLSearchParams(view.query) } = {},
) {
  const status = h("div", {}, empty("Loading…"));
  const state = ({ revision, ringsLag, listingLag, maximum } = view.graph) =>
    query.has("at") && name !== "past"
      ? "past"
      : JSON.stringify([revision, ringsLag, listingLag, maximum]);
  let drawn = { query: "", state: "", revision: 0, currentAt: 0, restsUntil: 0 };
  content.hidden = true;

  view.listeners.push(({ graph }) => {
    if (state() === drawn.state) drawn.currentAt = performance.now();
    if (content.hidden || performance.now() - drawn.currentAt < PATIENCE) return;
    const text = `This is behind. It shows revision ${count(drawn.revision)}, and the graph is at ${count(graph.revision)}.`;
    update(status, h("p", { class: "notice behind" }, text));
  });
  void repeat(view, { every: 100, share: 1 }, async () => {
    const start = performance.now();
    const asked = {
      query: String(query),
      state: state(),
      revision: view.graph.revision,
      currentAt: start,
    };
    content.ariaBusy = String(asked.query !== drawn.query);
    if (asked.query === drawn.query && (asked.state === drawn.state || start < drawn.restsUntil))
      return;
    let rest;
    try {
      const answer = await ask(name, { query, signal: view.signal });
      rest = REST * (performance.now() - start);
      await released;
      if (asked.query !== String(query) || view.signal.aborted) return;
      content.hidden = false;
      update(status);
      draw(answer, content);
    } catch (error) {
      if (!(error instanceof Failure) || error.passing) throw error;
      content.hidden = true;
      update(status, failed(error));
      [asked.state, rest] = ["", 1000 + REST * (performance.now() - start)];
    }
    content.ariaBusy = "false";
    drawn = {
      ...asked,
      restsUntil: performance.now() + rest,
    };
  });
  return h("div", {}, status, content);
}
