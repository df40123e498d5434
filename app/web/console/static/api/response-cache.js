// Responses that one part of a page shows in turn, as a slider moves or a search is typed.

const MAX_ENTRIES = 100;

/**
 * One call runs at a time, and the next is for whatever is requested by then, so the stops that a
 * slider only passes over are never asked for. The latest responses are kept.
 */
export class ResponseCache {
  #responses = new Map();
  #requested = null;
  #running = null;
  #failure = null;

  /** `load(query, signal)` resolves to a response. `onSettled()` follows the one that is requested. */
  constructor(load, onSettled) {
    Object.assign(this, { load, onSettled });
  }

  /** Gives { response } or { error } if either is at hand; otherwise {}, and the response is fetched. */
  request(query) {
    const key = JSON.stringify(query);
    this.#requested = { key, query };
    // A search for recourse may take long. Any other call ends soon, and is left to: the service
    // would otherwise lose the plan that it has loaded.
    if (this.#running?.key !== key && this.#running?.query.cleared_at)
      this.#running.calling.abort();
    if (this.#failure?.key === key) return { error: this.#failure.error };
    this.#failure = null;
    if (this.#responses.has(key)) return { response: this.#responses.get(key) };
    if (!this.#running) this.#fetch();
    return {};
  }

  /** Ask again for the response that failed. */
  retry() {
    this.#failure = null;
    this.onSettled();
  }

  async #fetch() {
    const { key, query } = this.#requested;
    const calling = new AbortController();
    this.#running = { key, query, calling };
    try {
      this.#responses.set(key, await this.load(query, calling.signal));
      if (this.#responses.size > MAX_ENTRIES)
        this.#responses.delete(this.#responses.keys().next().value);
    } catch (error) {
      if (error.faults) this.#failure = { key, error };
      else if (!calling.signal.aborted) throw error;
    } finally {
      this.#running = null;
    }
    if (this.#requested.key === key && !calling.signal.aborted) this.onSettled();
    else if (this.request(this.#requested.query).response) this.onSettled();
  }
}
