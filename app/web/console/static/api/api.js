// Calls to the public API, with the API key if the service asks for one.

import { setStorageOwner } from "../browser/tab-storage.js";
import { el, fill } from "../display/dom.js";
import { formatError } from "../forms/field-labels.js";
import { askForKey, storedKey } from "./api-key.js";

let waiting = 0;
/** How long one call keeps trying while the service says that it is busy, in milliseconds. */
const RETRY_TIMEOUT_MS = 60_000;
const KEY_PATH = "key";
/** The API key that the service last identified: null for no key, undefined before the first call. */
let identifiedKey;
let keyCarrier = null;

export class ApiError extends Error {
  /**
   * `problem` is the answer's RFC 9457 body, and `faults` are as the service gave them. The message
   * is worded for the screen. Status 0 means that there was no answer.
   */
  constructor(status, problem) {
    // A hint tells a program what to call next.
    const cause = problem.hint ? problem.detail.replace(` ${problem.hint}`, "") : problem.detail;
    const detail = cause ?? `The service answered with status ${status}.`;
    const faults = problem.errors ?? [{ pointer: "", detail }];
    const first = faults.slice(0, 3).map((error) => formatError(error));
    super(faults.length > 3 ? `${first.join(" ")} There are more faults.` : first.join(" "));
    Object.assign(this, { status, problem, faults });
  }
}

export function isKeyIdentified() {
  return identifiedKey === storedKey();
}

/** The carrier to which the identified API key is restricted, or null. */
export function getKeyCarrier() {
  return keyCarrier;
}

/**
 * Ask the service for the API key's name, and select that key's stored values. If the page was
 * loaded under another name it reloads and never resolves, so nothing in memory reaches the new key.
 */
export async function identifyKey(signal) {
  if (isKeyIdentified()) return;
  const { name, carrier } = await get(KEY_PATH, { signal });
  if (!setStorageOwner(name)) await new Promise(() => location.reload());
  identifiedKey = storedKey();
  keyCarrier = carrier;
}

export function jobPath(id, rest = "") {
  return `jobs/${encodeURIComponent(id)}${rest}`;
}

export async function get(path, options) {
  return (await call("GET", path, options)).json();
}

/** `body` is a file, or a value to send as JSON. */
export async function post(path, body, options) {
  const encoded = body instanceof Blob ? body : asJsonFile(body);
  return (await call("POST", path, { ...options, body: encoded })).json().catch(unreachable);
}

export function saveFile(blob, name) {
  const href = URL.createObjectURL(blob);
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Save a response as a file. A plain link could not send the API key. */
export async function download(path, query, name, signal) {
  saveFile(await (await call("GET", path, { query, signal })).blob(), name);
}

export function asJsonFile(value) {
  return new Blob([JSON.stringify(value)], { type: "application/json" });
}

export async function call(method, path, { query = {}, headers: extraHeaders, body, signal } = {}) {
  const parameters = Object.entries(query).flatMap(([name, values]) =>
    [values ?? []].flat().map((value) => [name, value]),
  );
  const url = parameters.length ? `v1/${path}?${new URLSearchParams(parameters)}` : `v1/${path}`;
  // A job may have been stored before its answer failed, and must not be stored again.
  const once = method === "POST" && { "Idempotency-Key": createIdempotencyKey() };
  const deadline = performance.now() + RETRY_TIMEOUT_MS;
  let endNotice = null;
  try {
    for (;;) {
      if (path !== KEY_PATH) await identifyKey(signal);
      const key = storedKey();
      const headers = { ...once, ...extraHeaders, ...(key && { Authorization: `Bearer ${key}` }) };
      // The HTTP cache ignores the key, and on Back it serves even stale responses.
      const options = { method, headers, body, signal, cache: "no-store" };
      const response = await fetch(url, options).catch(unreachable);
      if (response.ok) return response;
      const error = new ApiError(response.status, await response.json().catch(() => ({})));
      if (response.status === 401 && (storedKey() !== key || (await askForKey()))) continue;
      const wait = retryWait(response);
      if (wait === null || performance.now() + wait > deadline) throw error;
      endNotice ??= announceBusy(error.message);
      await pause(wait, signal);
    }
  } finally {
    endNotice?.();
  }
}

/** The milliseconds after which a busy service wants to be asked again; or null. */
function retryWait({ status, headers }) {
  const after = headers.get("Retry-After") ?? "";
  const wait = /^\d+$/.test(after) ? 1000 * after : Date.parse(after) - Date.now();
  if (![429, 503].includes(status) || Number.isNaN(wait)) return null;
  // Calls that were refused together should not all come back together.
  return Math.max(wait, 1000) + 500 * Math.random();
}

/** Unlike `randomUUID`, this works on a page that is not served over HTTPS. */
export function createIdempotencyKey() {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}

/** The data of each server-sent event. EventSource cannot send a key. */
export async function* events(path, signal, query) {
  const response = await call("GET", path, { query, signal });
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (;;) {
    const { done, value } = await reader.read().catch(unreachable);
    if (done) return;
    const lines = (unfinished + value).split("\n");
    unfinished = lines.pop();
    for (const line of lines) if (line.startsWith("data:")) yield JSON.parse(line.slice(5));
  }
}

/** Wait between two calls. It rejects as soon as `signal` is aborted. */
export function pause(milliseconds, signal) {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const stop = () => reject(signal.reason);
    signal?.addEventListener("abort", stop);
    setTimeout(() => {
      signal?.removeEventListener("abort", stop);
      resolve();
    }, milliseconds);
  });
}

function unreachable(error) {
  if (error.name === "AbortError") throw error;
  throw new ApiError(0, { detail: "The service does not answer. Is it still running?" });
}

/** Shows the notice. Returns a function to call once the wait is over. */
function announceBusy(reason) {
  const node = document.getElementById("busy");
  waiting += 1;
  fill(node, el("strong", "The service is busy. Trying again…"), el("small.below", reason));
  // The popover that was shown last lies on top, even of a dialog.
  node.hidePopover();
  node.showPopover();
  return () => {
    waiting -= 1;
    if (!waiting) node.hidePopover();
  };
}
