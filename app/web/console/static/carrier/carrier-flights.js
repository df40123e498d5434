// A carrier's figures and flights in the initial plan or any scenario, a page at a time.

import { ResponseCache } from "../api/response-cache.js";
import { remember } from "../browser/address.js";
import { el, fill, keepingFocus } from "../display/dom.js";
import { capitalised, count, iso, number, percent } from "../display/format.js";
import { PagedTable } from "../display/paged-table.js";
import { badge, figure, panel } from "../display/panels.js";
import {
  CHANGE_COLUMN,
  createFlightColumn,
  createSearchInput,
  dispositionColumns,
  filingOf,
  TRIP_COLUMN,
} from "../flights/flight-list.js";
import { leavers } from "./slot-trades.js";

const FLIGHTS_A_PAGE = 40;

/**
 * `query` may name a `scenario` and a `search`, and ask for the `departed` flights too. `changes` is the
 * view's `carrierChanges`, and `redraw` follows a change in it. `outcome()` gives the outcome on show.
 */
export function carrierFlights(planned, carrier, query, changes) {
  const outcomes = [planned.lasting, ...planned.outcomes.filter((each) => each.scenario)];
  const isNamed = (each) => each.query.scenario?.toString() === query.get("scenario");
  const option = (each, value) =>
    el("option", { value, selected: isNamed(each) }, [
      each.scenario ? `${each.words} (${percent(each.stage.probability)})` : "Initial plan",
    ]);
  const stage = el(
    "select",
    { "aria-label": "Outcome", onchange: showOutcome },
    outcomes.map(option),
  );
  const search = createSearchInput("Search flights", "Flight or airport", () => showFlights());
  search.value = query.get("search") ?? "";
  const departed = el("input", {
    type: "checkbox",
    checked: query.has("departed"),
    onchange: () => showFlights(),
  });
  const outcome = () => outcomes[stage.value];
  const load = (asked, until) =>
    planned.part("/flights", { ...asked, carrier, sort: asked.sort ?? "departure" }, until);
  const totals = new ResponseCache(load, showFigures);
  const [figures, holder] = [el("div.figures"), el("div.fills")];
  const aside = el("span.muted", "Changes are made in the initial plan.");
  const none = el("span");
  const [initialTable, scenarioTable] = [changes, null].map(
    (trading) =>
      new PagedTable({
        label: `Flights of ${carrier}`,
        columns: columns(planned, trading),
        pageSize: FLIGHTS_A_PAGE,
        empty: none,
        below: ({ filing }) => filing && filingOf(filing),
        load,
      }),
  );
  const table = () => (outcome().scenario ? scenarioTable : initialTable);

  function showFigures() {
    const { response, error } = totals.request({ ...outcome().query, limit: 1 });
    if (response || error) fill(figures, response && figuresOf(response.advisory));
  }
  function showFlights({ keepPage } = {}) {
    const asked = { scenario: outcome().query.scenario, search: search.value.trim() };
    const from = !departed.checked && changes.now();
    remember({ ...asked, departed: departed.checked ? "yes" : null });
    const which = from ? ` that departs at ${planned.clock(from)} or later` : "";
    none.textContent = `${carrier} has no ${asked.search && "such "}flight${which}.`;
    table().ask({ ...asked, departs_from: from ? iso(from) : undefined }, { keepPage });
  }
  function showOutcome() {
    aside.hidden = !outcome().scenario;
    fill(holder, table().node);
    showFlights();
    showFigures();
  }
  showOutcome();
  const tools = [search, el("label.check", departed, "Show departed flights"), stage];
  return {
    node: panel("Flights", aside, el("div.toolbar", tools), holder),
    figures,
    outcome,
    redraw: () => keepingFocus(() => showFlights({ keepPage: true })),
  };
}

function figuresOf(advisory) {
  const exempt = advisory.flights - advisory.controlled_flights;
  const minutes = (value, digits) => `${number(value, digits)} min`;
  return [
    figure("Flights", number(advisory.flights), `in the program, ${number(exempt)} exempt`),
    figure("Delayed", number(advisory.delayed_flights), "held on the ground"),
    figure("Rerouted", number(advisory.rerouted_flights), "on an alternate or a hybrid"),
    figure(
      "Average delay",
      minutes(advisory.average_delay_minutes, 1),
      `over ${count(advisory.controlled_flights, "controlled flight")}`,
    ),
    figure("Longest delay", minutes(advisory.longest_delay_minutes), "on the ground"),
  ];
}

/** With `changes`, a flight can be chosen, and says whether it can trade. */
function columns(planned, changes) {
  const [route, departs, enters, held, extraAir] = dispositionColumns(planned);
  const controlled = { ...departs, title: "Controlled", unit: "departure" };
  const scheduled = {
    ...controlled,
    title: "Scheduled",
    hint: "The scheduled departure time",
    sort: "scheduled_departure",
    value: (row) => row.scheduled_departure,
  };
  const name = (id, flight) => (changes ? el("label.check", checkbox(flight, changes), id) : id);
  const status = { title: "Trading", value: (flight) => tradingOf(flight, changes) };
  return [
    createFlightColumn(name),
    planned.plan.flights_with_airports > 0 && TRIP_COLUMN,
    scheduled,
    controlled,
    { ...held, title: "Delay" },
    enters,
    route,
    extraAir,
    changes ? status : CHANGE_COLUMN,
  ].filter(Boolean);
}

function checkbox(flight, { choice, fixed }) {
  return el("input", {
    type: "checkbox",
    checked: choice.has(flight),
    disabled: fixed(flight) === "departed" && !choice.has(flight),
    "aria-label": `Choose ${flight.flight_id}`,
    "data-focus": `choose-${flight.flight_id}`,
    onchange: () => choice.choose([flight], !choice.has(flight)),
  });
}

function tradingOf(flight, { fixed, isLoading, pending }) {
  if (isLoading()) return null;
  if (leavers(pending()).includes(flight.flight_id)) return badge("info", "To be changed");
  const why = fixed(flight);
  if (why) return badge(why, capitalised(why));
  return el("span.muted", flight.entries.length ? "Can trade" : "Holds no slot");
}
