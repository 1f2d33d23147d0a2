// Sends the edges on standard input to the graph "example", and keeps an exact copy of its maximal
// bicliques meanwhile. At the end it prints that copy and the maximum, as JSON lines.
//
//   printf 'ann tea\nbob tea\nann jam\n- ann jam\n' | node subscriber.js 127.0.0.1:7411
import { randomUUID } from "node:crypto";
import process from "node:process";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import loader from "@grpc/proto-loader";

/** @typedef {{left: string[], right: string[]}} Biclique */
/** @typedef {Biclique & {id: string, added: boolean}} Group */
/**
 * @typedef {{names: string[], members: number[], leftSizes: number[], rightSizes: number[],
 *   ids: import("node:buffer").Buffer, fates: string[], lastContinues: boolean}} Groups
 */

const graph = "example";
const schema = new URL("../../../proto/biclique/v1/biclique.proto", import.meta.url);
const options = { longs: Number, enums: String, defaults: true, oneofs: true };
/** @type {any} The types of a schema that is loaded at run time are unknown. */
const api = grpc.loadPackageDefinition(loader.loadSync(fileURLToPath(schema), options));
const address = process.argv[2] ?? "127.0.0.1:7411";
// The daemon may come back under another address.
const channel = {
  "grpc.dns_min_time_between_resolutions_ms": 500,
  "grpc.max_reconnect_backoff_ms": 500,
};
const client = new api.biclique.v1.BicliqueService(
  address,
  grpc.credentials.createInsecure(),
  channel,
);
const { ALREADY_EXISTS, CANCELLED, FAILED_PRECONDITION, INTERNAL, OUT_OF_RANGE, UNAVAILABLE } =
  grpc.status;

/** @type {(error: unknown, ...codes: number[]) => boolean} */
const hasCode = (error, ...codes) => codes.includes(/** @type {grpc.ServiceError} */ (error).code);

/** @type {(error: unknown) => boolean} A proxy that loses the daemon resets the stream. */
const isAway = (error) =>
  hasCode(error, UNAVAILABLE, CANCELLED) ||
  (hasCode(error, INTERNAL) && /RST_STREAM/.test(`${error}`));

/**
 * Repeats a call while the daemon is away.
 * @template T
 * @param {() => Promise<T>} call
 * @returns {Promise<T>}
 */
async function retrying(call) {
  for (const giveUp = Date.now() + 60_000; ; await sleep(200)) {
    try {
      return await call();
    } catch (error) {
      if (!isAway(error) || Date.now() > giveUp) throw error;
    }
  }
}

/** @type {(method: string, request: object) => Promise<any>} */
const unary = (method, request) => retrying(() => promisify(client[method]).call(client, request));

/**
 * Reads messages that list their groups by columns. A large group spans several of them.
 * @param {Groups[]} messages
 * @returns {Group[]}
 */
function readGroups(messages) {
  /** @type {Group[]} */
  const groups = [];
  let continues = false;
  for (const { names, members, leftSizes, rightSizes, ids, fates, lastContinues } of messages) {
    let next = 0;
    const take = (size = 0) => members.slice(next, (next += size)).map((i) => String(names[i]));
    leftSizes.forEach((leftSize, i) => {
      const begun = i === 0 && continues ? groups.pop() : undefined;
      groups.push({
        id: ids.toString("hex", 16 * i, 16 * (i + 1)),
        added: (fates[i] ?? "FATE_ADDED") === "FATE_ADDED",
        left: (begun?.left ?? []).concat(take(leftSize)),
        right: (begun?.right ?? []).concat(take(rightSizes[i])),
      });
    });
    continues = lastContinues;
  }
  return groups;
}

/** @type {Map<string, Biclique>} By id. It is exact at the cursor's revision. */
const copy = new Map();
/** @type {{historyId: string, revision: number} | null} Null while a snapshot is needed. */
let cursor = null;

/**
 * Follows the graph until the stream breaks, or a reset calls for a new snapshot.
 * @returns {Promise<void>}
 */
async function watchOnce() {
  const start = cursor ? { after: cursor } : { snapshot: {} };
  const stream = client.Watch({ graph, acceptsSizes: true, acceptsSteps: true, ...start });
  let historyId = "";
  /** @type {Groups[]} A revision counts only once its commit has come. */
  let held = [];
  for await (const { events } of stream) {
    for (const event of events) {
      if (event.start) historyId = event.start.historyId;
      if (event.groups) held.push(event.groups);
      if (event.commit) {
        if (event.commit.snapshot) copy.clear();
        for (const { id, added, left, right } of readGroups(held)) {
          if (added) copy.set(id, { left, right });
          else copy.delete(id);
        }
        held = [];
      }
      if (event.commit || event.progress) cursor = { historyId, revision: event.revision };
      if (event.reset) {
        cursor = null;
        stream.on("error", () => {}).cancel();
        return;
      }
    }
  }
}

/** @returns {Promise<never>} */
async function follow() {
  for (; ; await sleep(200)) {
    try {
      await watchOnce();
    } catch (error) {
      // The cursor has expired, or the graph was created again or restored.
      if (cursor && hasCode(error, OUT_OF_RANGE, FAILED_PRECONDITION)) cursor = null;
      else if (!isAway(error)) throw error;
    }
  }
}

/**
 * The id makes the daemon apply a batch once, however often it is sent.
 * @param {string[]} lines
 * @returns {Promise<number>} Its revision.
 */
async function apply(lines) {
  const updates = lines.map((line) => {
    const [left, right] = line.replace(/^[+-] /, "").split(" ");
    return { left, right, operation: `OPERATION_${line.startsWith("- ") ? "DELETE" : "INSERT"}` };
  });
  return (await unary("Apply", { graph, batch: { id: randomUUID(), updates } })).result.revision;
}

/** @type {() => number} */
const copiedRevision = () => cursor?.revision ?? -1;

const graphOptions = { keep: 100_000, listing: "LISTING_MODE_BACKGROUND" };
await unary("CreateGraph", { graph, options: graphOptions }).catch((error) => {
  if (!hasCode(error, ALREADY_EXISTS)) throw error;
});
follow();

/** @type {string[]} */
const lines = [];
for await (const line of createInterface({ input: process.stdin })) {
  if (lines.push(line) === 100) await apply(lines.splice(0));
}
const last = await apply(lines);
while (copiedRevision() < last) await sleep(10);
const output = [...copy.values()].map((biclique) => JSON.stringify(biclique));

/** @type {{groups: Groups | null}[]} */
const answer = await retrying(() => client.GetMaximum({ graph, waitForExact: true }).toArray());
const [maximum] = readGroups(answer.flatMap(({ groups }) => groups ?? []));
output.push(JSON.stringify({ maximum: maximum ?? null }));
process.stdout.write(output.join("\n") + "\n", () => process.exit(0));
