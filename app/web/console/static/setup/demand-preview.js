// A draft's demand against its capacity at each FCA, shown before anything is solved.

import { headroom, loadChart, PERIODS_AN_HOUR, roomIn } from "../charts/load-chart.js";
import { el, fill } from "../display/dom.js";
import { NONE, number } from "../display/format.js";
import { figure } from "../display/panels.js";
import { fcaName, fcasOf } from "../program/fcas.js";

const MARKS = { bars: ["exempt", "within"], overKind: "excess", legend: ["within", "exempt"] };

export function demandPreview() {
  const [figures, node] = [el("div.figures"), el("div.charts")];
  let [charts, drawnFor] = [[], null];

  /**
   * `validation` is the response of /v1/validate; null while there has been none. The figures are
   * for the FCA at the index `selected`.
   */
  function show(validation, selected = 0) {
    const fcas = validation ? fcasOf(validation.request) : [{}];
    const demand = fcas.map((_, n) => validation?.demand_by_fca[n].items.map(afterReserve) ?? []);
    const named = fcas.map((fca) =>
      fcas.length > 1
        ? `Demand at ${fcaName(fca)}`
        : "Demand by quarter hour, if the weather lasts",
    );
    const reserves = fcas.map((fca) => Boolean(fca.reserve_rate));
    if (String([named, reserves]) !== drawnFor) {
      drawnFor = String([named, reserves]);
      charts = named.map((title, n) => loadChart(title, { ...MARKS, hasReserve: reserves[n] }));
      fill(
        node,
        charts.map((chart) => chart.node),
      );
    }
    for (const [n, chart] of charts.entries()) {
      chart.show(validation && chartData(fcas[n], validation.demand_by_fca[n]));
    }
    const index = Math.min(selected, fcas.length - 1);
    const where = fcas.length > 1 ? ` at ${fcaName(fcas[index])}` : "";
    fill(figures, figuresOf(validation, fcas[index], demand[index], where));
  }
  /** Grey out figures that no longer match the form. */
  function markStale(stale) {
    for (const each of [figures, node]) each.classList.toggle("stale", stale);
  }
  show(null);
  return { figures, charts: node, show, markStale };
}

/** A period with only the capacity that scheduled flights may have. */
function afterReserve(period) {
  return { ...period, capacity: Math.max(period.capacity - period.reserved, 0) };
}

function figuresOf(validation, fca, periods, where) {
  const request = validation?.request;
  const sum = (name, some = periods) => some.reduce((all, period) => all + period[name], 0);
  const during = periods.filter((period) => Date.parse(period.start) < Date.parse(fca.end));
  const shown = (value) => (request ? number(value) : NONE);
  return [
    figure(
      "Flights affected",
      shown(validation?.affected_flight_ids.length),
      request
        ? `of ${number(request.flights.length)}; ${number(sum("exempt"))} exempt${where}`
        : "by the program",
    ),
    figure(
      `Due during the program${where}`,
      shown(sum("demand", during)),
      request ? `with room for ${number(sum("capacity", during))}` : "before it ends",
    ),
    figure(`Busiest hour${where}`, shown(busiestHour(periods)), "flights due"),
    figure(`Longest queue${where}`, shown(longestQueue(periods)), "flights, if none is rerouted"),
  ];
}

function chartData(fca, { items, rates, reserve_rates: reserve }) {
  const line = { start: Date.parse(fca.start), end: Date.parse(fca.end), rates, reserve };
  const [demand, exempt] = ["demand", "exempt"].map((name) => items.map((each) => each[name]));
  const excess = (due, n) => Math.max(Math.round(100 * (due - roomIn(line, n))) / 100, 0);
  return {
    ...line,
    series: { exempt, within: demand.map((due, n) => due - exempt[n]) },
    over: demand.map(excess),
    readings: { demand, exempt },
    highest: headroom(demand, rates),
  };
}

function busiestHour(periods) {
  const hour = (_, n) => periods.slice(n, n + PERIODS_AN_HOUR);
  return Math.max(
    ...periods.map(hour).map((some) => some.reduce((all, { demand }) => all + demand, 0)),
  );
}

function longestQueue(periods) {
  let [queue, longest] = [0, 0];
  for (const { demand, capacity } of periods) {
    queue = Math.max(queue + demand - capacity, 0);
    longest = Math.max(longest, queue);
  }
  return longest;
}
