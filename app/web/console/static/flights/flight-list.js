// The flights in the chosen outcome, to search, filter and sort.

import { MAX_SEARCH_LENGTH } from "../constants.js";
import { el, fill } from "../display/dom.js";
import { amount, capitalised, count, listed, tripOf } from "../display/format.js";
import { PagedTable } from "../display/paged-table.js";
import { marked } from "../display/panels.js";
import { figureColumn } from "../display/table.js";

const SOURCES = {
  filed: "As filed",
  preferred: "Preferred route",
  cdr: "CDR",
  geometry: "Drawn by the planner, with no string to file",
};
const FILTERS = {
  all: "All flights",
  held: "Held on the ground",
  rerouted: "On an alternate",
  exempt: "Exempt",
  changed: "Changed from the initial plan",
  released: "Released",
  reverted: "Reverted",
  hybrid: "Put on a hybrid",
  delayed: "Delayed further",
  "newly-rerouted": "Newly rerouted",
};
const ENTERS = "enters-";

function filtersOf({ fcas }) {
  const entering = fcas.map(({ id }) => [`${ENTERS}${id}`, `Entering ${id}`]);
  return { ...FILTERS, ...(fcas.length > 1 && Object.fromEntries(entering)) };
}

/** The API's parameters for the page's `search` and `show`. Empty if they pick every flight. */
export function selectionOf(planned, { search, show }) {
  const words = search.trim().slice(0, MAX_SEARCH_LENGTH);
  const isFilter = show !== "all" && Object.hasOwn(filtersOf(planned), show);
  const filter = show.startsWith(ENTERS) ? { enters: show.slice(ENTERS.length) } : { show };
  return { ...(words && { search: words }), ...(isFilter && filter) };
}

/** `state` has `outcome`, `search` and `show`; `update` changes them. */
export function flightList(planned, state, update) {
  const onInput = () => update({ search: search.value });
  const search = createSearchInput("Search flights", "Flight, carrier or airport", onInput);
  const filters = filtersOf(planned);
  const filter = el(
    "select",
    { "aria-label": "Show", onchange: () => update({ show: filter.value }) },
    Object.entries(filters).map(([value, title]) => el("option", { value }, title)),
  );
  const tally = el("span.muted", { role: "status" });
  const table = new PagedTable({
    label: "Flights",
    columns: columns(planned),
    pageSize: 40,
    below: (flight) => flight.filing && filingOf(flight.filing),
    rowAttributes: ({ flight_id: flight }) => ({
      class: "opens",
      onclick: () => update({ flight }),
    }),
    load: (query, signal) => planned.part("/flights", query, signal),
    onPage(page) {
      fill(tally, page && count(page.total, "flight"));
      table.empty = page && whyNone(planned, state, page.unknown_words);
    },
  });
  let asked = null;

  function show() {
    if (search.value !== state.search) search.value = state.search;
    filter.value = Object.hasOwn(filters, state.show) ? state.show : "all";
    const selection = selectionOf(planned, state);
    const keepPage = asked === JSON.stringify(selection);
    asked = JSON.stringify(selection);
    table.ask({ ...state.outcome.query, ...selection }, { keepPage });
  }
  return { node: el("div.fills", el("div.toolbar", search, filter, tally), table.node), show };
}

function whyNone(planned, state, unknownWords) {
  if (unknownWords.length) {
    const words = listed(unknownWords.map((word) => `“${word}”`));
    return `No flight, carrier or airport matches ${words}.`;
  }
  const mayBeUnaffected = state.search.trim() && planned.plan.unaffected_flights > 0;
  const elsewhere = mayBeUnaffected ? " Flights outside the program are under Unaffected." : "";
  return `No flight matches in this outcome.${elsewhere}`;
}

export function routeOf({ route, alternate_id: alternate, exempt, filing }) {
  // A CDR's code would not fit, and is shown with its string.
  const name = alternate && filing?.source === "cdr" ? "CDR" : alternate;
  const detail = exempt ? "exempt" : name;
  return marked(route, [
    capitalised(route),
    detail && el("small", { title: alternate }, ` ${detail}`),
  ]);
}

/** A field whose text is the API's `search` parameter. */
export function createSearchInput(label, placeholder, oninput) {
  const attributes = { placeholder, "aria-label": label, maxlength: MAX_SEARCH_LENGTH, oninput };
  return el("input", { type: "search", ...attributes });
}

/** The columns of rows that are dispositions. */
export function dispositionColumns(planned) {
  const column = (title, unit, sort, show) => ({ ...figureColumn(title, unit, sort, show), sort });
  const time = (title, name, hint) => ({ ...column(title, "UTC", name, planned.clock), hint });
  const figure = (title, unit, name, digits) =>
    column(title, unit, name, (value) => amount(value, digits));
  const entry = ({ fca_id: id, time }) =>
    el("span.entry", el("small", id), ` ${planned.clock(time)}`);
  const entries = {
    title: "Enters",
    hint: "The FCAs that it enters, and when, before any airborne holding",
    unit: "UTC",
    sort: "fca_time",
    value: (row) => row.fca_time,
    show: (first, row) => first && row.entries.map(entry),
  };
  const wholeMinutes = Number.isInteger(planned.request.slot_minutes);
  return [
    {
      title: "Route",
      sort: "route",
      value: (row) => row.route,
      show: (_, row) => routeOf(row),
      className: "route",
    },
    time("Departs", "departure", "The controlled departure time"),
    planned.fcas.length > 1 ? entries : time("At FCA", "fca_time", "When it enters the FCA"),
    figure("Held", "min", "ground_delay_minutes", wholeMinutes ? 0 : 1),
    figure("Extra air", "min", "extra_air_minutes", 1),
    figure("Cost", null, "cost", 1),
  ];
}

/** The column of the departure in the disposition that a change has under `key`. */
export function createDepartureColumn({ clock }, key, unit = key) {
  const value = (change) => change[key]?.departure;
  return { title: "Departs", unit, sort: `${key}.departure`, numeric: true, value, show: clock };
}

export function createFlightColumn(show) {
  const value = (row) => row.flight_id;
  return { title: "Flight", sort: "flight_id", value, show, className: "name" };
}

export const TRIP_COLUMN = { title: "Trip", sort: "trip", value: tripOf, className: "trip" };

export const CHANGE_COLUMN = {
  title: "Change",
  sort: "change",
  // The API calls a flight that is put on a hybrid diverted, which to a pilot is landing elsewhere.
  value: ({ change }) => (change === "diverted" ? "hybrid" : change),
  show: (change) => change && marked(change),
  className: "change",
};

function columns(planned) {
  const hasTrips = planned.plan.flights_with_airports > 0;
  return [
    createFlightColumn((id) => el("button.link", { title: id }, id)),
    hasTrips && TRIP_COLUMN,
    ...dispositionColumns(planned),
    CHANGE_COLUMN,
  ].filter(Boolean);
}

/** Where the route is from, where a hybrid turns and rejoins, and the string. */
export function filingOf({ source, code, route_string: string, turn_point, rejoin_point }) {
  const facts = [
    [SOURCES[source] ?? source, code].filter(Boolean).join(" "),
    turn_point && `turns at ${turn_point}`,
    rejoin_point && `rejoins at ${rejoin_point}`,
  ];
  return [
    el("span.muted", facts.filter(Boolean).join(", ")),
    string && [" ", el("span.route-string", { title: string }, string)],
  ];
}
