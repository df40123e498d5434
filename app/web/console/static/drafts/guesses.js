// Guessing a draft's times, rates and gap. A guess fills in a missing value, or replaces an earlier
// guess or an example's value. It never replaces a value from the user or from a request file.

import { PERIODS_AN_HOUR } from "../charts/load-chart.js";
import { DAY, HOUR, iso } from "../display/format.js";
import { momentOf } from "../forms/fields.js";
import { isObject, objectsIn, spanOf } from "../program/fcas.js";
import { evenForecast } from "../program/forecast-editor.js";

const GUESSED_DURATION = 6 * HOUR;
/** A flight that departs up to this many hours before the start counts as on the program's day. */
export const LEAD_HOURS = 6;
/** The general model often reaches this in seconds, and the default only at its time limit. */
export const QUICK_GAP = 0.001;
const STEPPED_RATES = ["reduced_rate", "reserve_rate"];
const FIELDS_WITHOUT_PROGRAM_TIMES = ["flights", "geometry", "name", "id", "after"];

/** Guess the FCAs' times and the forecast from `draft.flights`, which must not be empty. */
export function guessTimes(draft) {
  const { request, fcas, guessed } = draft;
  if (guessed.has("example") && !hasFlightsNearProgram(draft)) clearExampleTimes(draft);
  if (guessed.has("times") && !hasDependentTimes(draft)) {
    for (const fca of fcas) Object.assign(fca, { start: undefined, end: undefined });
  }
  if (fcas.every(({ start, end }) => !start && !end)) {
    guessed.add("times");
    if (!request.clearance && !request.scenarios) guessed.add("forecast");
  }
  const guessedStart = guessStart(draft.flights);
  for (const fca of fcas) {
    fca.start ||= iso(momentOf(fca.end) - GUESSED_DURATION || guessedStart);
    fca.end ||= iso((momentOf(fca.start) || guessedStart) + GUESSED_DURATION);
    for (const step of getFirstSteps(fca)) step.from ??= fca.start;
  }
  guessForecast(draft);
}

/** Update the clearance times if they are a guess. Returns whether it did. */
export function guessForecast({ request, guessed, span: [start, end] }) {
  if (!guessed.has("forecast") || !(start < end)) return false;
  request.clearance = evenForecast(start, end);
  return true;
}

/** Set the gap that suits the program, unless the user has. Returns whether it changed. */
export function guessGap(draft) {
  const { request } = draft;
  if (!draft.maySetGap || hasQuickGap(draft) === isGeneral(draft)) return false;
  const { relative_gap: _, ...options } = isObject(request.options) ? request.options : {};
  request.options = isGeneral(draft) ? { ...options, relative_gap: QUICK_GAP } : options;
  if (!Object.keys(request.options).length) delete request.options;
  return true;
}

/** Guess rates at which each FCA's demand needs a program. Returns whether any changed. */
export function guessRates(draft, demandByFca) {
  const guess = (fca, n) => {
    if (!draft.guessedRates.has(fca)) return false;
    const [[start, end], periods] = [spanOf([fca]), demandByFca[n].items];
    const during = periods.filter((period) => Date.parse(period.start) < end);
    const hourly = during.reduce((sum, { demand }) => sum + demand, 0) / ((end - start) / HOUR);
    const peak = PERIODS_AN_HOUR * Math.max(...periods.map(({ demand }) => demand));
    const rates = { reduced_rate: Math.round(0.7 * hourly), nominal_rate: Math.max(peak, 1) };
    if (!hourly || Object.keys(rates).every((name) => fca[name] === rates[name])) return false;
    Object.assign(fca, rates);
    return true;
  };
  return draft.fcas.map(guess).includes(true);
}

/** Whether the gap in the request is one that the console chose. */
export function hasQuickGap({ maySetGap, request }) {
  return maySetGap && request.options?.relative_gap === QUICK_GAP;
}

export function isGeneral({ fcas, request: { scenarios, costs } }) {
  return fcas.length > 1 || objectsIn(scenarios).length > 0 || costs?.holding_per_minute > 0;
}

/** The first step of each of the FCA's rates that has steps. */
export function getFirstSteps(fca) {
  return STEPPED_RATES.map((name) => fca[name]?.[0]).filter(isObject);
}

/** The whole days from the program to its schedule, in milliseconds; 0 if they are on one day. */
export function getScheduleOffset(draft) {
  if (!draft.schedule || draft.lacksFlights || hasFlightsNearProgram(draft)) return 0;
  const [start, end] = draft.span;
  const offset = guessStart(draft.flights) + GUESSED_DURATION / 2 - (start + end) / 2;
  return DAY * Math.round(offset / DAY) || 0;
}

/** Add `offset` milliseconds to every timestamp under `node`, except those of flights. */
export function shiftTimes(node, offset) {
  for (const [name, value] of Object.entries(node)) {
    if (FIELDS_WITHOUT_PROGRAM_TIMES.includes(name) || !value) continue;
    if (typeof value === "object") shiftTimes(value, offset);
    else if (momentOf(value)) node[name] = iso(momentOf(value) + offset);
  }
}

function hasFlightsNearProgram({ flights, span: [start, end] }) {
  const isNear = (time) => start - LEAD_HOURS * HOUR <= time && time < end;
  return flights.some(({ departure }) => isNear(momentOf(departure)));
}

/** Whether the user has given a time that was chosen to suit the FCAs' current times. */
function hasDependentTimes({ request, fcas, guessed }) {
  return (
    Boolean(request.planning_time) ||
    objectsIn(request.scenarios).length > 0 ||
    (!guessed.has("forecast") && objectsIn(request.clearance).length > 0) ||
    fcas.some((fca) => getFirstSteps(fca).length > 0)
  );
}

function clearExampleTimes({ request, fcas, guessed }) {
  for (const fca of fcas) {
    for (const name of STEPPED_RATES) if (Array.isArray(fca[name])) fca[name] = fca[name][0]?.rate;
    for (const name of ["start", "end", "superseded_rates"]) delete fca[name];
  }
  for (const name of ["planning_time", "forecast_time", "clearance", "scenarios"])
    delete request[name];
  guessed.delete("example");
}

/** The hour by which a quarter of the busiest day's flights have departed. */
function guessStart(flights) {
  const departures = flights.map((flight) => momentOf(flight.departure));
  const days = [...Map.groupBy(departures, (time) => Math.floor(time / DAY)).values()];
  const busiest = days.reduce((a, b) => (b.length > a.length ? b : a)).sort((a, b) => a - b);
  return HOUR * Math.floor(busiest[Math.floor(busiest.length / 4)] / HOUR);
}
