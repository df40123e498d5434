// The state of a plan's page in its URL, and in the browser's history.

import { remember } from "../browser/address.js";
import { iso } from "../display/format.js";

// Browsers limit how often a page may rewrite its URL.
const URL_PAUSE = 150;
const NO_OUTCOME = { scenario: null, cleared_at: null, cleared_rate: null, fca_id: null };

/** Resolves to the state that a URL's query names. */
export async function stateIn(query, planned, signal) {
  const text = (name) => query.get(name) ?? "";
  return {
    outcome: await outcomeIn(query, planned, signal),
    tab: text("tab"),
    search: text("search"),
    // Addresses from earlier releases call a flight on a hybrid diverted.
    show: text("show").replace(/^diverted$/, "hybrid"),
    flight: text("flight"),
    routes: text("routes"),
  };
}

function outcomeIn(query, planned, signal) {
  if (query.get("cleared_at")) {
    const clearance = {
      cleared_at: query.get("cleared_at"),
      cleared_rate: query.get("cleared_rate") ?? undefined,
      fca_id: query.has("fca_id") ? query.getAll("fca_id") : undefined,
    };
    return planned.outcomeAt(clearance, signal);
  }
  const isNamed = (outcome) => outcome.query.scenario?.toString() === query.get("scenario");
  return planned.outcomes.find(isNamed) ?? planned.lasting;
}

/** Back undoes a step. Moving the slider is none, and of typing only the first letter is one. */
function isStep(before, after) {
  const differs = (name) => before[name] !== after[name];
  return ["tab", "show", "flight", "routes"].some(differs) || (!before.search && differs("search"));
}

/** `note(before, after)` keeps the URL up to date. `forget()` drops what it has yet to write. */
export function addressKeeper(planned, signal) {
  let timer = null;
  const forget = () => clearTimeout(timer);
  signal.addEventListener("abort", forget);

  function write({ outcome, ...rest }, options) {
    const named =
      planned.onlyClears && outcome.scenario ? { cleared_at: iso(outcome.time) } : outcome.query;
    remember({ ...NO_OUTCOME, ...named, ...rest }, options);
  }
  function note(before, after) {
    forget();
    if (isStep(before, after)) {
      write(before);
      write(after, { push: true });
    } else timer = setTimeout(() => write(after), URL_PAUSE);
  }
  return { note, forget };
}
