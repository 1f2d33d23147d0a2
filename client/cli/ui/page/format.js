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
 * @param {string} name
 * @param {number} most Characters.
 */
export function clipped(name, most) {
  const characters = [...printable(name)];
  return characters.length > most
    ? `${characters.slice(0, most - 1).join("")}…`
    : characters.join("");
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
 * What a graph calls one vertex of a side, and all of them.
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
    ? { one: "Vertex", all: "Vertices" }
    : { one: own ? word : `${word} vertex`, all: `${word} vertices` };
}
