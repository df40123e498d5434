// What a plan was made with: in one line, and in full.

import { el } from "../display/dom.js";
import { count, date, listed, number, percent } from "../display/format.js";
import { Table } from "../display/table.js";
import { fcaName } from "../program/fcas.js";
import { clearedRate, stepUpTime } from "../program/scenario-rates.js";

const MAX_FCAS_NAMED = 3;
const exact = new Intl.NumberFormat("en-US", { maximumFractionDigits: 6 }).format;

/** The FCAs with their rates from the planning time on, the times, the odds and the planning time. */
export function inputsInBrief(planned) {
  const { fcas, start, end, request, plan, clock } = planned;
  const now = Date.parse(request.planning_time) || start;
  const ratesOf = (fca) => {
    const allSteps = planned.getSteps(fca);
    const steps = allSteps.filter((_, index) => !(allSteps[index + 1]?.from <= now));
    // A last step up to the nominal rate only says when the weather is expected to go.
    const until = stepUpTime(fca, steps) ?? Number.POSITIVE_INFINITY;
    return steps.filter(({ from }) => from < until).map(({ rate }) => rate);
  };
  const span = (some) => {
    const rates = some.flatMap(ratesOf).sort((a, b) => a - b);
    return [...new Set([rates[0], rates.at(-1)])].map(exact).join("–");
  };
  const findClearance = (fca) =>
    plan.cleared.find(({ fca_id: id }) => fcas.length === 1 || id === fca.id);
  const describeFca = (fca) => {
    const clearance = findClearance(fca);
    const state = clearance ? ` cleared at ${clock(clearance.time)}, now` : "";
    return `${fcaName(fca)}${state} at ${span([fca])}`;
  };
  const clearedCount = plan.cleared.length ? `, ${plan.cleared.length} cleared,` : "";
  const rates =
    fcas.length > MAX_FCAS_NAMED
      ? `${fcas.length} FCAs${clearedCount} at ${span(fcas)}`
      : fcas.map(describeFca).join(", ");
  const odds = percent(1 - plan.initial.probability);
  const forecast = planned.onlyClears
    ? `${odds} that it clears early`
    : `${count(plan.scenarios.length, "scenario")}, ${odds} in all`;
  return [
    `${date(start)}, ${clock(start)}–${clock(end)} UTC`,
    `${rates} an hour`,
    plan.scenarios.length > 0 && forecast,
    request.planning_time && `planned at ${clock(request.planning_time)}`,
  ]
    .filter(Boolean)
    .join(" · ");
}

export function inputsPage(planned) {
  const { resources } = planned.request;
  const part = (title, content) => content && [el("h3", title), content];
  return el("div.scroller.inputs", { tabindex: 0, role: "group", "aria-label": "Inputs" }, [
    part("Planning", facts(planning(planned))),
    planned.fcas.map((fca) => part(`${fcaName(fca)}: entries an hour`, facts(atFca(planned, fca)))),
    part("Forecast", forecastTable(planned)),
    part("Costs a minute", facts(costs(planned.request))),
    part("Limits and options", facts(limits(planned.request))),
    part("Resources", resources.length > 0 && facts(resources.map(resourceRate))),
  ]);
}

/** Each is [name, value]. One with no value is left out. */
function facts(pairs) {
  const given = pairs.filter(([, value]) => value);
  return el(
    "dl",
    given.map(([name, value]) => [el("dt", name), el("dd", value)]),
  );
}

function withUnit(value, unit) {
  return value !== undefined && value !== null && `${exact(value)}${unit}`;
}

function rateInWords({ clock }, rate) {
  if (!Array.isArray(rate)) return withUnit(rate, "");
  return rate.map((step) => `${exact(step.rate)} from ${clock(step.from)}`).join(", ");
}

function planning({ job, request, plan, clock }) {
  const { planning_time: time, exemptions = {} } = request;
  const { flights, controlled_flights: controlled } = plan.initial.advisory;
  const exempt = [
    time && "those that leave before the planning time",
    withUnit(exemptions.beyond_nm, " NM") && `those longer than ${exact(exemptions.beyond_nm)} NM`,
    exemptions.origins && `those from ${listed(exemptions.origins)}`,
    exemptions.except_origins && `those not from ${listed(exemptions.except_origins)}`,
  ].filter(Boolean);
  return [
    ["Planning time", time ? `${date(time)}, ${clock(time, time)} UTC` : "None"],
    ["Freeze", job.kind !== "plan" && withUnit(plan.freeze_minutes, " min")],
    [
      "Flights",
      `${number(flights)} affected, of which ${number(flights - controlled)} exempt; ${number(plan.unaffected_flights)} unaffected`,
    ],
    ["Exempt", job.kind === "plan" && exempt.join("; ")],
    ["Slot width", withUnit(request.slot_minutes, " min")],
  ];
}

function atFca(planned, fca) {
  const { clock } = planned;
  const { scope = {}, headings } = fca;
  const replaced = (fca.superseded_rates ?? []).map(({ until, reduced_rate: rate }) => [
    `As forecast until ${clock(until)}`,
    rateInWords(planned, rate),
  ]);
  return [
    ["Start and end", `${clock(fca.start)}–${clock(fca.end)} UTC`],
    ["While the weather lasts", rateInWords(planned, fca.reduced_rate)],
    ["Once it has cleared", withUnit(clearedRate(fca), "")],
    ["After the program", withUnit(fca.nominal_rate, "")],
    ["Kept for unscheduled flights", rateInWords(planned, fca.reserve_rate)],
    ...replaced,
    ["Counted in windows of", withUnit(fca.window_minutes, " min")],
    ["Recovery", withUnit(fca.recovery_minutes, " min")],
    ["Arrivals at", fca.airport],
    ["Only flights from", scope.origins?.join(", ")],
    ["Only flights to", scope.destinations?.join(", ")],
    ["Only headings from", headings && `${exact(headings.from)}° to ${exact(headings.to)}°`],
    ["Floor", withUnit(fca.floor_ft, " ft")],
    ["Ceiling", withUnit(fca.ceiling_ft, " ft")],
  ];
}

function forecastTable(planned) {
  const rows = planned.outcomes.filter(({ unlisted }) => !unlisted);
  const rates = ({ scenario }) =>
    Object.entries(scenario?.rates ?? {})
      .map(([id, rate]) => `${id}: ${rateInWords(planned, rate)}`)
      .join("; ") || null;
  const optional = [
    { title: "Name", value: ({ stage }) => stage.id, className: "wraps" },
    { title: "After", value: ({ stage }) => stage.after, className: "wraps" },
    { title: "New rates", value: rates, className: "weather" },
  ];
  const columns = [
    { title: "Weather", value: ({ words }) => words, className: "weather" },
    {
      title: "Probability",
      numeric: true,
      value: ({ stage }) => `${exact(100 * stage.probability)}%`,
    },
    ...optional.filter(({ value }) => rows.some(value)),
  ];
  return new Table({ label: "Forecast", columns, rows, sortable: false, pageSize: rows.length })
    .node;
}

function costs({ costs, options }) {
  return [
    ["On the ground", withUnit(costs.ground_per_minute, "")],
    ["Extra in the air", withUnit(costs.air_per_minute, "")],
    ["Airborne holding", withUnit(costs.holding_per_minute, "") || "Not allowed"],
    ["Delay exponent", options.delay_exponent !== 1 && exact(options.delay_exponent)],
  ];
}

function limits({ options, routing = {} }) {
  const allowed = (value) => (value ? "Allowed" : "Not allowed");
  const limit = (value, unit) => withUnit(value, unit) || "No limit";
  return [
    ["Reroutes", allowed(options.reroute)],
    ["Hybrid routes", allowed(options.reroute && options.hybrid)],
    ["Ground delay on an alternate", allowed(options.hold_on_alternates)],
    ["Delays when the weather improves", options.free_recourse && "Allowed"],
    [
      "Notice needed for a change",
      options.notice_minutes > 0 && withUnit(options.notice_minutes, " min"),
    ],
    ["Behind schedule order", limit(options.max_minutes_behind_schedule_order, " min at most")],
    ["A carrier's cost ratio", limit(options.max_carrier_cost_ratio, " at most")],
    ["Reroutes past each tip", withUnit(routing.tip_rate, " an hour")],
    ["The FAA's published routes", routing.published_routes && "Flown"],
    ["Time limit", withUnit(options.time_limit_seconds, " s")],
    ["Gap accepted", withUnit(100 * options.relative_gap, "%")],
    ["Method", options.method !== "auto" && options.method],
  ];
}

function resourceRate({ id, rate, window_minutes: window }) {
  return [id, `${exact(rate)} an hour, in windows of ${exact(window)} min`];
}
