// A revision or a carrier's changes, kept in the browser's tab until a plan has been made of them.
//
// They are kept for the timeline, not for one job, so they follow the user to the plan in force.

import { createIdempotencyKey, post } from "../api/api.js";
import { submitForm } from "../api/submission.js";
import { store, stored } from "../browser/tab-storage.js";

export class UnsentChange {
  /** `idempotencyKey`, and the `path` and `body` of a request that may have been accepted. */
  #submission = {};
  #isSent = false;

  /** `subject` tells this change from others to the same timeline. */
  constructor(job, subject) {
    this.key = `afp-change ${job.root_id} ${subject}`;
  }

  /**
   * Resolves to what was last kept, or null. If it was sent, it comes back only if its job ended
   * with no plan.
   */
  async restore(timeline) {
    const { sentAs, submission = {}, value = null } = stored(this.key) ?? {};
    const job = submission.path ? await findCreatedJob(submission) : null;
    if (job) store(this.key, { value, sentAs: job.id });
    else this.#submission = submission;
    const status = (job ?? timeline.find(({ id }) => id === sentAs))?.status;
    return !(job || sentAs) || ["failed", "cancelled"].includes(status) ? value : null;
  }

  keep(value) {
    // A field that loses the focus as its form closes must not bring back what has been sent.
    if (!this.#isSent) store(this.key, { value, submission: this.#submission });
  }

  /** Post `body`, which was built from `value`, and resolve to the job. `options` are for `post`. */
  async submit(value, path, body, options) {
    const submission = this.#submission;
    const isFirstAttempt = !submission.path;
    submission.idempotencyKey ??= createIdempotencyKey();
    if (isFirstAttempt) Object.assign(submission, { path, body: structuredClone(body) });
    // Stored first, because the page may be closed before the response arrives.
    this.keep(value);
    try {
      const job = await submitForm(submission, path, body, options);
      this.#isSent = true;
      store(this.key, { value, sentAs: job.id });
      return job;
    } catch (error) {
      const isRejected = error.status >= 400 && error.status < 500;
      if (isRejected && (isFirstAttempt || !submission.idempotencyKey)) delete submission.path;
      this.keep(value);
      throw error;
    }
  }

  forget() {
    this.#submission = {};
    store(this.key, null);
  }
}

/**
 * Resolves to the job that a request created, or null. The service replays an Idempotency-Key
 * before it checks If-Match, so with a tag that no job has, this cannot create one.
 */
function findCreatedJob({ idempotencyKey, path, body }) {
  const headers = { "Idempotency-Key": idempotencyKey, "If-Match": '"none"' };
  return post(path, body, { headers }).catch((error) => {
    if (!error.faults) throw error;
    return null;
  });
}
