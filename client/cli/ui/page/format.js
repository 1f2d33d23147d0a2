// Numbers, names and links.

/** @param {number} value */
export const count = (value) => Math.round(value).toLocaleString("en-US");

const compact = new Intl.NumberFormat("en-US", {
  notation: "compact",
  maximumSignificantDigits: 3,
});

/** @param {number} value */
export const short = (value) => compact.format(value);

/** @param {number} share */
export const percent = (share) => `${Math.round(100 * share)}%`;

/** @param {{left: {count: number}, right: {count: number}}} group */
export const shape = ({ left, right }) =>
  right.count ? `${count(left.count)} × ${count(right.count)}` : count(left.count);

/**
 * The name with control characters, and those that turn the writing direction, as escapes.
 * @param {string} name
 */
export const printable = (name) =>
  name.replace(
    /[\p{Cc}\u2028-\u202e\u2066-\u2069\ufffe\uffff]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );

/**
 * Leaves out the middle, since names often differ only at one end.
 * @param {string} name
 * @param {number} most Characters.
 */
export function clipped(name, most) {
  const all = [...printable(name)];
  const head = most >> 1;
  return (
    all.length > most ? [...all.slice(0, head), "…", ...all.slice(head + 1 - most)] : all
  ).join("");
}

/**
 * Clips each name. Those that would look alike show the part where they begin to differ.
 * @param {string[]} names
 * @param {number} most
 */
export function labels(names, most) {
  const alike = Map.groupBy(names, (name) => clipped(name, most));
  /** @type {Map<string, string>} */
  const found = new Map();
  for (const [label, group] of alike) {
    const spelled = group.sort().map((name) => [...printable(name)]);
    spelled.forEach((own, i) => {
      /** @param {string[] | undefined} other */
      const shared = (other) => (other ? own.findIndex((c, at) => c !== other[at]) : -1);
      const start = Math.max(
        0,
        Math.max(shared(spelled[i - 1]), shared(spelled[i + 1])) - (most >> 1),
      );
      const part = `${start ? "…" : ""}${own.slice(start, start + most - 2).join("")}…`;
      found.set(group[i] ?? "", group.length > 1 ? part : label);
    });
  }
  return names.map((name) => found.get(name) ?? name);
}

/**
 * @param {string} view
 * @param {string} graph
 * @param {[string, string][]} more
 */
export const link = (view, graph, ...more) =>
  `#/${view}?${new URLSearchParams([["graph", graph], ...more])}`;

/**
 * In UTC, such as "2013-02-28 14:38:27".
 * @param {number} seconds
 */
export function date(seconds) {
  const time = new Date(seconds * 1000);
  return Number.isNaN(time.getTime())
    ? String(seconds)
    : time
        .toISOString()
        .replace("T", " ")
        .replace(/\.\d+Z$/, "");
}

/**
 * What a graph calls a side, one of its vertices, and all of them.
 * @param {{sides: string[], general: boolean}} graph
 * @param {string} side
 */
export function sideWords({ sides, general }, side) {
  const own = sides[side === "left" ? 0 : 1];
  const word = own
    ? own.charAt(0).toUpperCase() + own.slice(1)
    : side === "left"
      ? "Left"
      : "Right";
  return general
    ? { word: "vertex", one: "Vertex", all: "Vertices" }
    : { word: own || side, one: own ? word : `${word} vertex`, all: `${word} vertices` };
}

/**
 * Such as "user × film".
 * @param {{sides: string[], general: boolean}} graph
 */
export const bothSides = (graph) =>
  `${sideWords(graph, "left").word} × ${sideWords(graph, "right").word}`;
