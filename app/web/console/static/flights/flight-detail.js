// One flight: what it does in every outcome, and why.

import { ResponseCache } from "../api/response-cache.js";
import { el, fill } from "../display/dom.js";
import { amount, NONE, number, percent } from "../display/format.js";
import { notice, panel } from "../display/panels.js";
import { figureColumn, Table } from "../display/table.js";
import { labelFields } from "../forms/field-labels.js";
import { CHANGE_COLUMN, dispositionColumns, filingOf } from "./flight-list.js";

const CHOICES = {
  given: "As planned",
  earliest_slot: "Earliest slot",
  schedule_order_slot: "Slot in schedule order",
  first_free_slot: "First free slot",
  cheapest_slot: "Cheapest slot",
  alternate: "Alternate",
  held_alternate: "Held, on alternate",
  unchanged: "Unchanged",
  hybrid: "Hybrid",
  best_other: "Best other",
};
const OBSTACLES = {
  exempt: "It is exempt",
  departed: "It has departed",
  locked: "It is frozen",
  slot_full: "The slot is full",
  slot_needed_in_recourse: "Needed in a scenario",
  reroute_off: "Reroutes are off",
  max_delay_minutes: "Past its delay limit",
  max_minutes_behind_schedule_order: "Too far behind schedule order",
  max_carrier_cost_ratio: "Past its carrier's cost cap",
  before_scenario: "Before the scenario takes effect",
  protected_scenario: "No flight is made worse off",
};

export function flightDetail(planned, id, state, update) {
  const close = () => update({ flight: "" });
  const back = el("button.small", { onclick: close }, "Back to the list");
  const why = el("div.stack", el("p.muted", "Loading…"));
  const whyTitle = el("h3", "Why");
  const filing = el("div");
  const asking = new AbortController();
  const stages = new Table({
    label: "This flight in every outcome",
    columns: [
      {
        title: "Weather",
        unit: "and probability",
        value: ({ outcome }) => outcome.words,
        show: (words, { outcome }) => [
          // A scenario's name is shorter than its words.
          el(
            "span",
            { title: words },
            outcome.stage.id ? `${planned.clock(outcome.time)} ${outcome.stage.id}` : words,
          ),
          !outcome.unlisted && el("small", ` ${percent(outcome.stage.probability)}`),
        ],
        className: "weather",
      },
      ...dispositionColumns(planned),
      {
        ...CHANGE_COLUMN,
        show: (change, { divert_time: turn }) => [
          CHANGE_COLUMN.show(change) ?? NONE,
          turn && el("small", { title: "When it turns" }, ` ${planned.clock(turn)}`),
        ],
      },
    ],
    sortable: false,
    pageSize: planned.outcomes.length + 1,
    empty: "Loading…",
    rowAttributes: ({ outcome }) => ({
      class: "opens",
      "aria-current": outcome === state.outcome && "true",
      onclick: () => update({ outcome }),
    }),
  });
  const facts = el("span.muted");
  const body = el("div.scroller", stages.node, filing, whyTitle, why);
  const node = panel([id, facts], back, body);
  node.classList.add("flight");
  node.addEventListener("keydown", ({ key }) => key === "Escape" && close());

  const path = `/flights/${encodeURIComponent(id)}`;
  const createLoader = (part) => (query, signal) =>
    planned.part(part, query, AbortSignal.any([signal, asking.signal]));
  const clearances = new ResponseCache(createLoader("/flights"), show);
  const explanations = new ResponseCache(createLoader(path), showExplanation);
  let [flight, renderedResponse] = [null, null];
  load();

  /** The reasons are loaded separately, as the service needs the whole plan for them. */
  async function load() {
    try {
      flight = await planned.part(path, { why: false }, asking.signal);
      fill(facts, factsOf(planned, flight));
      show();
    } catch (error) {
      if (!error.faults) throw error;
      fill(body, notice("bad", error.message));
    }
  }
  function showExplanation() {
    const { outcome } = state;
    const { response, error } = explanations.request(outcome.query);
    const isInitial = outcome === planned.lasting;
    fill(whyTitle, "Why", el("small", ` · ${isInitial ? "The initial plan" : outcome.words}`));
    if (response && response === renderedResponse) return;
    renderedResponse = response;
    if (response) fill(why, explanation(planned, response.flight_id, response.why));
    else fill(why, error ? notice("bad", error.message) : el("p.muted", "Loading…"));
  }
  function dispositionIn(outcome) {
    if (outcome === planned.lasting) return flight.initial;
    if (outcome.scenario) return flight.recourse[planned.scenarios.indexOf(outcome.scenario)];
    const { response, error } = clearances.request({ ...outcome.query, flight_id: id });
    stages.node.ariaBusy = String(!response && !error);
    if (error) fill(filing, notice("bad", error.message));
    return response?.items[0];
  }
  function show() {
    stages.node.ariaBusy = String(!flight);
    if (!flight) return;
    showExplanation();
    fill(filing);
    const rows = planned.outcomes
      .map((outcome) => ({ ...dispositionIn(outcome), outcome }))
      .filter((row) => row.route);
    stages.show(rows, { keepPage: true });
    const now = rows.find(({ outcome }) => outcome === state.outcome);
    if (!now?.filing) return;
    filing.append(
      el("h3", "What to file", el("small", ` · ${state.outcome.words}`)),
      el("p.filing", filingOf(now.filing)),
    );
  }
  function remove() {
    asking.abort();
    node.remove();
  }
  return { id, node, show, remove, focus: () => back.focus() };
}

function factsOf(planned, { carrier, origin, destination, scheduled_departure: departure }) {
  const trip = origin && destination && `${origin} to ${destination}`;
  return [carrier, trip, `scheduled ${planned.clock(departure)} UTC`].filter(Boolean).join(" · ");
}

function explanation(
  planned,
  flightId,
  { summary, choices, slots, resource_slots: resourceSlots },
) {
  function name({ kind, alternate_id: alternate, divert_time: turnTime }) {
    const title = CHOICES[kind] ?? kind;
    const route = `${alternate}${turnTime ? `, turn ${planned.clock(turnTime)}` : ""}`;
    if (!alternate) return title;
    return `${title}${kind.endsWith("alternate") ? "" : ":"} ${route}`;
  }
  const several = planned.fcas.length > 1;

  const choiceColumns = [
    { title: "Choice", value: name, className: "wraps" },
    figureColumn("Departs", "UTC", "departure", planned.clock),
    figureColumn("Held", "min", "ground_delay_minutes", (minutes) =>
      amount(minutes, Number.isInteger(minutes) ? 0 : 1),
    ),
    figureColumn("Extra air", "min", "extra_air_minutes", (minutes) => amount(minutes)),
    figureColumn("Cost", "if it lasts", "cost", (cost) => number(cost, 1)),
    figureColumn("Cost", "expected", "expected_cost", (cost) => number(cost, 1)),
    planned.allowsHolding &&
      figureColumn("Holding", "added cost", "expected_holding_cost", (cost) => amount(cost)),
    {
      title: "Obstacle",
      value({ obstacle, fca_id: id, resource_id: resourceId }) {
        if (obstacle === "resource_full") return `${resourceId} is full`;
        const location = (several && id) || resourceId;
        return obstacle && `${OBSTACLES[obstacle] ?? obstacle}${location ? ` at ${location}` : ""}`;
      },
      show: (text, { detail }) => text && el("span", { title: detail }, text),
      className: "wraps",
    },
  ];
  const slotColumns = [
    { title: "Slot", value: ({ kind }) => CHOICES[kind] ?? kind },
    (several || resourceSlots.length > 0) && {
      title: "Where",
      value: (slot) => slot.resource_id ?? slot.fca_id ?? "FCA",
      className: "name",
    },
    figureColumn("Opens", "UTC", "start", planned.clock),
    figureColumn("Closes", "UTC", "end", planned.clock),
    figureColumn("Places", null, "capacity"),
    figureColumn("Wanted by", null, "wanted_by"),
    { title: "Held by", value: (slot) => slot.held_by.join(", ") || null, className: "wraps" },
  ];
  const table = (label, columns, rows) =>
    rows.length > 0 &&
    new Table({ label, columns: columns.filter(Boolean), rows, sortable: false }).node;
  return [
    el("p", labelFields(summary, { ids: [flightId, ...slots.flatMap((slot) => slot.held_by)] })),
    table("Its choices", choiceColumns, choices),
    table("Its slots", slotColumns, [...slots, ...resourceSlots]),
  ];
}
