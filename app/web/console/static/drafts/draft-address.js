// Which draft the set-up shows. The address names its source, and its id once it has been edited.

import { get, jobPath } from "../api/api.js";
import { remember } from "../browser/address.js";
import { store, stored } from "../browser/tab-storage.js";
import { omitComputedPlanningTime } from "./computed-fields.js";
import { Draft } from "./draft.js";
import { findDraft } from "./draft-storage.js";

const LAST_SHOWN = "afp-last-draft";
const NEW = "new";

/** The set-up's address for a kept draft; or, with no `id`, for starting afresh from `source`. */
export function draftLink({ id, source }) {
  const own = id ? `draft=${id}` : !source && `draft=${NEW}`;
  return `#/setup?${[source, own].filter(Boolean).join("&")}`;
}

/**
 * Resolves to { draft, isLost }. An address that names nothing gives this tab's last draft.
 * `isLost` says that the address's edited draft is not in this browser, so its source is given.
 */
export async function draftAt(address, signal) {
  const isNamed = ["draft", "example", "job"].some((name) => address.get(name));
  const query = isNamed ? address : new URLSearchParams(stored(LAST_SHOWN) ?? "");
  const [id, example, job] = ["draft", "example", "job"].map((name) => query.get(name));
  const kept = id && (await findDraft(id));
  if (kept) return { draft: kept, isLost: false };
  const isLost = isNamed && Boolean(id) && id !== NEW;
  if (!example && !job) return { draft: Draft.blank(), isLost };
  const path = example ? `examples/${encodeURIComponent(example)}` : jobPath(job, "/request");
  const source = String(new URLSearchParams(example ? { example } : { job }));
  try {
    const request = await get(path, { signal });
    if (!example) {
      omitComputedPlanningTime(request);
      // It records an earlier release's rule, has no control in the form, and allows an overload.
      request.options.ignore_later_flights = false;
      await unlockMovableFlights(job, request, signal);
    }
    return { draft: new Draft(request, source), isLost };
  } catch (error) {
    // The job that was last copied may since have been deleted.
    if (isNamed || error.status !== 404) throw error;
    return { draft: Draft.blank(), isLost };
  }
}

/**
 * A flight update or a substitution locks every flight, so no edit of its copy would have an effect.
 * Leave only the departed, exempt and frozen flights of `request` locked.
 */
async function unlockMovableFlights(jobId, request, signal) {
  const issuedFlights = request.flights.filter(({ issued }) => issued);
  if (!issuedFlights.length || !request.planning_time) return;
  const getPart = (rest, query) => get(jobPath(jobId, rest), { query, signal });
  if ((await getPart("")).status !== "succeeded") return;
  const { freeze_minutes } = await getPart("/summary");
  const query = { planning_time: request.planning_time, freeze_minutes };
  const { reasons } = await getPart("/fixed-flights", query);
  for (const { id, issued } of issuedFlights) {
    if (!Object.hasOwn(reasons, id)) issued.locked = false;
  }
}

/** Make the address, and the link to the set-up, name this draft. `push` lets Back undo that. */
export function nameInAddress(draft, push = false) {
  const link = draftLink(draft);
  const query = link.slice(link.indexOf("?") + 1);
  const named = Object.fromEntries(new URLSearchParams(query));
  // Browsers limit how often a page may rewrite its URL.
  if (location.hash !== link) {
    remember({ example: null, job: null, draft: null, field: null, ...named }, { push });
  }
  store(LAST_SHOWN, query);
  // Otherwise a click on it here would add a step for Back that leads nowhere.
  pointSetupLinkAt(link);
}

export function pointSetupLinkAt(link) {
  document.querySelector("[data-section=setup]").href = link;
}
