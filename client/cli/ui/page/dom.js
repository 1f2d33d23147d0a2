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
 * The children by what they are. A link, and a row or an item with one, goes by its address.
 * @param {Node} parent
 */
function identified(parent) {
  /** @type {Map<string, ChildNode>} */
  const nodes = new Map();
  /** @type {Map<string, number>} */
  const counts = new Map();
  for (const node of parent.childNodes) {
    let kind = node.nodeName;
    if (node instanceof Element) {
      const link = node.matches("tr, li") ? node.querySelector("a") : node;
      kind += [node.getAttribute("class"), node.ariaLabel, link?.getAttribute("href")].join();
    }
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
    nodes.set(`${counts.get(kind)} ${kind}`, node);
  }
  return nodes;
}

/**
 * @param {Node} old
 * @param {Node} fresh
 */
function patch(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  if (!(old instanceof Element && fresh instanceof Element)) {
    old.nodeValue = fresh.nodeValue;
    return;
  }
  for (const name of old.getAttributeNames())
    if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) old.setAttribute(name, value);
  patchChildren(old, fresh);
}

/**
 * @param {Element} parent
 * @param {Element} fresh
 */
function patchChildren(parent, fresh) {
  const [had, wanted] = [identified(parent), identified(fresh)];
  for (const [key, node] of had) if (!wanted.has(key)) node.remove();
  let next = parent.firstChild;
  for (const [key, node] of wanted) {
    const kept = had.get(key);
    if (kept) patch(kept, node);
    // A node that moves loses the focus and the selection, so the others make way for it.
    const inUse =
      kept?.parentNode &&
      (kept.contains(document.activeElement) || getSelection()?.containsNode(kept, true));
    while (inUse && next && next !== kept) {
      const passed = next;
      next = next.nextSibling;
      passed.remove();
    }
    if (next && next === kept) next = next.nextSibling;
    else parent.insertBefore(kept ?? node, next);
  }
}

/**
 * Makes the children look like these, which must have no listeners. What stays the same keeps the
 * focus, the selection and its scrolling.
 * @param {Element} parent
 * @param {Child[]} children
 */
export function update(parent, ...children) {
  const links = () => [...parent.querySelectorAll("a")];
  const focused = links().findIndex((link) => link === document.activeElement);
  patchChildren(parent, h("div", {}, ...children));
  // The link in its place takes over from one that has gone.
  if (focused >= 0 && !parent.contains(document.activeElement))
    (links()[focused] ?? links().at(-1))?.focus({ preventScroll: true });
}

/**
 * @param {string} label
 * @param {() => void} action
 */
export function button(label, action) {
  const element = h("button", { type: "button" }, label);
  // One that is really disabled would lose the focus.
  element.addEventListener("click", () => element.ariaDisabled === "true" || action());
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

/** @param {Child[]} children */
export const quiet = (...children) => h("p", { class: "quiet" }, ...children);

/** @param {Child[]} children */
export const warning = (...children) => h("p", { class: "notice" }, h("b", {}, "⚠ "), ...children);

/** @param {Child[]} children */
export const stack = (...children) => h("div", { class: "stack" }, ...children);

/** @param {Child[]} children */
export const twoColumns = (...children) => h("div", { class: "columns" }, ...children);

/** @param {Child[]} children */
export const tight = (...children) => h("span", { class: "tight" }, ...children);
