// Builds elements. A string always becomes text, never markup.

/** @typedef {Node | string | false | undefined} Child */
/** @typedef {Record<string, string | number>} Attributes */

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  for (const child of children) if (child) element.append(child);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function h(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Replaces the children if they differ, and keeps the keyboard on the same link.
 * @param {Element} parent
 * @param {Child[]} children
 */
export function update(parent, ...children) {
  const fresh = [...h("div", {}, ...children).childNodes];
  const old = parent.childNodes;
  if (fresh.length === old.length && fresh.every((node, i) => node.isEqualNode(old.item(i))))
    return;
  const focused =
    parent.contains(document.activeElement) && document.activeElement?.getAttribute("href");
  const scrolled = [...parent.children].map((child) => [child.scrollLeft, child.scrollTop]);
  parent.replaceChildren(...fresh);
  scrolled.forEach(
    ([left = 0, top = 0], i) => (left || top) && parent.children[i]?.scrollTo(left, top),
  );
  if (!focused) return;
  const same = [...parent.querySelectorAll("a")].find((a) => a.getAttribute("href") === focused);
  same?.focus({ preventScroll: true });
}

/**
 * @param {string} label
 * @param {() => void} action
 */
export function button(label, action) {
  const element = h("button", { type: "button" }, label);
  element.addEventListener("click", action);
  return element;
}

/**
 * @param {string} title
 * @param {Child[]} children
 */
export function card(title, ...children) {
  return h("section", { class: "card", "aria-label": title }, h("h2", {}, title), ...children);
}

/**
 * @param {string[]} headings Those of numbers start with #.
 * @param {Child[][]} rows
 */
export function table(headings, rows) {
  /** @param {number} i */
  const kind = (i) => ({ class: headings[i]?.startsWith("#") ? "number" : "" });
  const head = headings.map((text, i) =>
    h("th", { scope: "col", ...kind(i) }, text.replace(/^#/, "")),
  );
  const body = rows.map((row) => h("tr", {}, ...row.map((cell, i) => h("td", kind(i), cell))));
  const whole = h("table", {}, h("thead", {}, h("tr", {}, ...head)), h("tbody", {}, ...body));
  return h("div", { class: "scroll" }, whole);
}

/** @param {Child[]} children */
export function empty(...children) {
  return h("p", { class: "empty" }, ...children);
}

/** @param {[string, string | undefined | false][]} figures */
export function tiles(figures) {
  const shown = figures.filter(([, value]) => value);
  return h(
    "dl",
    { class: "tiles" },
    ...shown.map(([label, value]) => h("div", {}, h("dt", {}, label), h("dd", {}, value))),
  );
}
