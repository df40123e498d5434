// Posting a form that creates a job: it creates one at most, however often it is submitted.

import { ApiError, createIdempotencyKey, pause, post } from "./api.js";

const RESEND_DELAY_MS = 1000;
const UNKNOWN_OUTCOME =
  "The service did not answer, so it may or may not have accepted this. Submit it again to find out: it cannot take effect twice.";
const ACCEPTED_EARLIER =
  "An earlier submission of this form was accepted, without your later edits. Check that job before you submit this again, which makes another.";

/** Whether the service's response did not arrive. A proxy's error has no `code`. */
function isResponseLost({ status, problem }) {
  return status === 0 || (status >= 500 && !problem.code);
}

/**
 * Like `post`, with `form.idempotencyKey`, which is set on the first call. A request whose response
 * is lost is sent once more.
 */
export async function submitForm(form, path, body, options) {
  form.idempotencyKey ??= createIdempotencyKey();
  const headers = { ...options.headers, "Idempotency-Key": form.idempotencyKey };
  const send = () => post(path, body, { ...options, headers });
  try {
    return await send().catch(async (error) => {
      if (!isResponseLost(error)) throw error;
      await pause(RESEND_DELAY_MS, options.signal);
      return send();
    });
  } catch (error) {
    if (error.problem?.code === "idempotency_key_reused") {
      delete form.idempotencyKey;
      throw new ApiError(error.status, { ...error.problem, detail: ACCEPTED_EARLIER });
    }
    if (!isResponseLost(error)) throw error;
    throw new ApiError(error.status, { detail: UNKNOWN_OUTCOME });
  }
}
