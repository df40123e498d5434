// Edited drafts, kept in the browser so that they outlast a reload.
//
// IndexedDB holds each draft in two parts, so that a keystroke does not write 20,000 flights again.
// Its summary is in localStorage, where a tab can see at once whether another has changed it.

import { acrossTabs } from "../browser/tab-storage.js";
import { Draft } from "./draft.js";

export const MAX_DRAFTS = 20;
const MAX_IN_MEMORY = 3;
const PREFIX = "afp-draft ";
const STORE = "drafts";

/** By id: the drafts last used, and any that could not be stored. */
const inMemory = new Map();
/** For each draft, as last read or written: its `stamp`, its `flightEdits`, and if it was `stored`. */
const synced = new WeakMap();
let database = null;

/** Each kept draft's { id, name, source, flights, time }, the latest first. */
export function keptDrafts() {
  const keys = acrossTabs.keys().filter((key) => key.startsWith(PREFIX));
  const summaries = keys.map((key) => acrossTabs.stored(key)).filter((each) => each?.id);
  return summaries.sort((a, b) => b.time - a.time);
}

/** Resolves to the draft, or to null if this browser does not have it. */
export async function findDraft(id) {
  const [known, summary] = [inMemory.get(id), acrossTabs.stored(PREFIX + id)];
  if (known) return known;
  if (!summary) return null;
  try {
    let parts;
    await transact("readonly", (store) => {
      parts = ["form", "flights"].map((part) => store.get([id, part]));
    });
    const [form, flights] = parts.map(({ result }) => result);
    if (!form || !flights) {
      await discardDraft(id);
      return null;
    }
    const draft = Draft.fromParts(form, flights);
    draft.id = id;
    synced.set(draft, { stamp: summary.stamp, flightEdits: draft.flightEdits, stored: true });
    inMemory.set(id, draft);
    return draft;
  } catch {
    return null;
  }
}

/**
 * Keep a draft as it now is. It gets an `id` at once, and a new one if another tab has changed it
 * meanwhile.
 */
export function keepDraft(draft) {
  const [summary, before] = [acrossTabs.stored(PREFIX + draft.id), synced.get(draft)];
  const isOurs = summary && summary.stamp === before?.stamp;
  inMemory.delete(draft.id);
  if (!draft.id || (summary && !isOurs)) draft.id = randomId();
  inMemory.set(draft.id, draft);
  const { id, source, flightEdits, request } = draft;
  const hasFlights = isOurs && before.flightEdits === flightEdits && !before.hasFailed;
  const sync = { stamp: randomId(), flightEdits };
  const facts = { name: request.name, flights: draft.flights.length, time: Date.now() };
  const isListed = acrossTabs.store(PREFIX + id, { id, source, stamp: sync.stamp, ...facts });
  const { form, flights } = draft.parts();
  const written = transact("readwrite", (store) => {
    if (!hasFlights) store.put(flights, [id, "flights"]);
    store.put(form, [id, "form"]);
  });
  // An earlier write, which was to store the flights, may yet fail.
  sync.stored = Promise.all([written, !hasFlights || before.stored])
    .then(([, areFlightsStored]) => isListed && areFlightsStored)
    .catch(() => false);
  sync.stored.then((isWhole) => {
    sync.hasFailed = !isWhole;
    if (isWhole && !hasFlights) dropOldest();
  });
  synced.set(draft, sync);
}

/** Resolves to whether a draft, as it was last kept, will outlast a reload. */
export async function isStored(draft) {
  return Boolean(await synced.get(draft)?.stored);
}

export async function discardDraft(id) {
  inMemory.delete(id);
  acrossTabs.store(PREFIX + id, null);
  await transact("readwrite", (store) => store.delete(IDBKeyRange.bound([id], [id, []]))).catch(
    () => null,
  );
}

function dropOldest() {
  for (const { id } of keptDrafts().slice(MAX_DRAFTS)) discardDraft(id);
  for (const [id, draft] of [...inMemory].slice(0, -MAX_IN_MEMORY)) {
    if (!synced.get(draft).hasFailed) inMemory.delete(id);
  }
}

/** Once the database is open, `use(store)` runs at once, so a reload just after loses nothing. */
async function transact(mode, use) {
  const transaction = (database ?? (await open())).transaction(STORE, mode);
  const done = new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
  try {
    use(transaction.objectStore(STORE));
    transaction.commit();
  } catch {
    transaction.abort();
  }
  return done;
}

function open() {
  return new Promise((resolve, reject) => {
    const request = indexedDB.open("afp-console");
    request.onupgradeneeded = () => request.result.createObjectStore(STORE);
    request.onerror = () => reject(request.error);
    request.onsuccess = () => {
      database = request.result;
      // As when the site's data is cleared.
      database.onclose = () => {
        database = null;
      };
      resolve(database);
    };
  });
}

function randomId() {
  return crypto.getRandomValues(new Uint32Array(1))[0].toString(36);
}

// Where it cannot be opened, the first write says so.
open().catch(() => null);
