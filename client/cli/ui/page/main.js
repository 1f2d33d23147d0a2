// Shows the view that the address names: #/VIEW?graph=NAME&...

/** @import {GraphView} from "./types.js" */
import { byId, h, update } from "./dom.js";
import { link } from "./format.js";
import { showGraph } from "./graph_view.js";
import { showGraphs } from "./graphs_view.js";
import { showGroup } from "./group_view.js";
import { showLive } from "./live.js";
import { sameTime } from "./parts.js";
import { showPast } from "./past_view.js";
import { showSearch } from "./search_view.js";
import { showVertex } from "./vertex_view.js";

/** @type {Map<string, (view: GraphView) => void>} */
const VIEWS = new Map([
  ["graph", showGraph],
  ["group", showGroup],
  ["past", showPast],
  ["vertex", showVertex],
  ["search", showSearch],
]);

const text = /** @type {HTMLInputElement} */ (byId("text"));
let shown = new AbortController();
let graph = "";
let query = new URLSearchParams();

function route() {
  shown.abort();
  shown = new AbortController();
  const [, name = "", search = ""] = /^#\/(\w*)\??(.*)/.exec(location.hash) ?? [];
  query = new URLSearchParams(search);
  const show = VIEWS.get(name);
  graph = (show && query.get("graph")) || "";
  const root = h("div");
  byId("view").replaceChildren(root);
  byId("search").hidden = !graph;
  update(
    byId("trail"),
    h("a", { href: "#/" }, "Graphs"),
    graph && h("a", { href: link("graph", graph) }, graph),
  );
  document.title = [graph, "bicliqued"].filter(Boolean).join(" · ");
  const view = { root, name: graph, query, signal: shown.signal };
  if (show) showLive(view, show);
  else showGraphs(view);
}

addEventListener("hashchange", () => {
  route();
  scrollTo(0, 0);
  byId("view").focus({ preventScroll: true });
});
addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target instanceof HTMLInputElement || !graph) return;
  event.preventDefault();
  text.focus();
});
byId("search").addEventListener("submit", (event) => {
  event.preventDefault();
  location.hash = link("search", graph, ["text", text.value], ...sameTime(query));
  text.value = "";
});
route();
