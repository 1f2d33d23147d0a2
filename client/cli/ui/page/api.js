// Asks `biclique ui`, again and again, and says when the page is stale.

/** @import {Answers, View} from "./types.js" */
import { byId } from "./dom.js";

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

/**
 * @template {keyof Answers} Name
 * @param {Name} name
 * @param {View} view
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
  if (!response.ok) throw new Failure(text, response.status === 503);
  return JSON.parse(text);
}

/** @type {Date | undefined} */
let heardAt;

/** @param {Failure} [failure] */
function showState(failure) {
  const stale = failure !== undefined;
  const since = heardAt ? `This is the state at ${heardAt.toLocaleTimeString()}. ` : "";
  const texts = {
    state: stale ? "⚠ Stale" : "● Live",
    stale: stale ? `${since}${failure.message} Trying again.` : "",
  };
  for (const [id, text] of Object.entries(texts))
    if (byId(id).textContent !== text) byId(id).textContent = text;
  byId("stale").hidden = !stale;
  document.body.classList.toggle("stale", stale);
  if (!stale) heardAt = new Date();
}

/**
 * Runs `step` until the view ends, or `step` returns true. Slow steps come less often, so that a
 * page never takes much of the daemon's time.
 * @param {View} view
 * @param {{every: number, share?: number, fail: (failure: Failure) => void}} pace
 *   `every` is in milliseconds, and `share` is the most of the time that steps may take.
 * @param {() => Promise<boolean | void>} step
 */
export async function repeat({ signal }, { every, share = 0.1, fail }, step) {
  while (!signal.aborted) {
    const start = performance.now();
    let rest = 1000;
    try {
      if (await step()) return;
      rest = Math.max(every, (performance.now() - start) * (1 / share - 1));
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      if (!signal.aborted && !error.passing) fail(error);
    }
    await new Promise((resolve) => setTimeout(resolve, rest));
  }
}

/**
 * Like `ask`, and the outcome decides whether the page counts as live.
 * @template {keyof Answers} Name
 * @param {Name} name
 * @param {View} view
 */
export async function pulse(name, view) {
  try {
    const answer = await ask(name, view);
    showState();
    return answer;
  } catch (error) {
    if (error instanceof Failure && !view.signal.aborted) {
      error.passing ||= error.message.startsWith("The deadline passed");
      showState(error.passing ? error : undefined);
    }
    throw error;
  }
}
