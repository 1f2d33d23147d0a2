// Asks `biclique ui`, again and again, and says when the page is stale.

/** @import {Answers, View} from "./types.js" */
import { byId } from "./dom.js";
import { date } from "./format.js";

/** @typedef {Pick<View, "query" | "signal">} Question */

export class Failure extends Error {
  /**
   * @param {string} message
   * @param {boolean} passing The daemon or the command is out of reach.
   */
  constructor(message, passing) {
    super(message.charAt(0).toUpperCase() + message.slice(1).trim().replace(/\.?$/, "."));
    this.passing = passing;
  }
}

/** Drawing waits for this, so that nothing moves between the press and the release of a click. */
export let released = Promise.resolve();
addEventListener("pointerdown", () => {
  released = new Promise((resolve) => {
    setTimeout(resolve, 3000);
    for (const end of ["pointerup", "pointercancel"])
      addEventListener(end, () => setTimeout(resolve, 50), { once: true });
  });
});

/**
 * @template {keyof Answers} Name
 * @param {Name} name
 * @param {Question} question
 * @returns {Promise<Answers[Name]>}
 */
export async function ask(name, { query, signal }) {
  let response, text;
  try {
    response = await fetch(`api/${name}?${query}`, { signal });
    text = await response.text();
  } catch {
    throw new Failure(
      "`biclique ui` has stopped; start it again, and open the address that it prints",
      true,
    );
  }
  if (response.status === 503 || signal.aborted)
    throw new Failure("the daemon does not answer; check that bicliqued is running", true);
  if (!response.ok) throw new Failure(text, false);
  return JSON.parse(text);
}

/** @type {number | undefined} In seconds since 1970. */
let heardAt;

/** @param {Failure} [failure] */
function showState(failure) {
  const stale = failure !== undefined;
  const since = heardAt
    ? `Nothing has come since ${date(heardAt)} UTC, so this is the state at that time. `
    : "";
  const current = /[?&]at=/.test(location.hash) ? "◷ Past" : "● Live";
  const texts = {
    state: stale ? "⚠ Stale" : document.querySelector(".behind") ? "⚠ Behind" : current,
    stale: stale ? `${since}${failure.message} Trying again.` : "",
  };
  for (const [id, text] of Object.entries(texts))
    if (byId(id).textContent !== text) byId(id).textContent = text;
  byId("stale").hidden = !stale;
  document.body.classList.toggle("stale", stale);
  if (!stale) heardAt = Date.now() / 1000;
}

/**
 * Runs `step` until the view ends. Slow steps come less often, so that a page never takes much of
 * the daemon's time.
 * @param {Question} view
 * @param {{every: number, share: number, fail?: (failure: Failure) => void}} pace
 *   `every` is in milliseconds, and `share` is the most of the time that steps may take.
 * @param {() => Promise<void>} step
 */
export async function repeat({ signal }, { every, share, fail }, step) {
  while (!signal.aborted) {
    const start = performance.now();
    let rest = 1000;
    try {
      await step();
      rest = Math.max(every, (performance.now() - start) * (1 / share - 1));
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      if (!signal.aborted && !error.passing) fail?.(error);
    }
    await new Promise((resolve) => setTimeout(resolve, rest));
  }
}

/**
 * Like `ask`, and the outcome decides whether the page counts as live.
 * @template {keyof Answers} Name
 * @param {Name} name
 * @param {Question} view
 */
export async function pulse(name, view) {
  try {
    const answer = await ask(name, view);
    await released;
    if (view.signal.aborted) throw new Failure("the view has ended", true);
    showState();
    return answer;
  } catch (error) {
    if (error instanceof Failure && !view.signal.aborted)
      showState(error.passing ? error : undefined);
    throw error;
  }
}
