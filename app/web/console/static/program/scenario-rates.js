// The shape of a forecast's tree, and each FCA's rates in each scenario, as the service gives them.

import { ApiError, post } from "../api/api.js";
import { DEFAULT_FCA_ID } from "../constants.js";
import { momentOf } from "../forms/fields.js";
import { isObject, objectsIn } from "./fcas.js";

export function isClearance(scenario) {
  return !isObject(scenario.rates) || !Object.keys(scenario.rates).length;
}

export function clearedRate(fca) {
  return fca.cleared_rate ?? fca.nominal_rate;
}

/** A scenario and those that it follows, earliest first. Empty for the initial plan, null. */
export function lineage(scenarios, scenario) {
  const line = [];
  for (let at = scenario; at && !line.includes(at); at = parentOf(scenarios, at)) line.unshift(at);
  return line;
}

export function parentOf(scenarios, { after }) {
  return (after && scenarios.find(({ id }) => id === after)) || null;
}

/** Nodes of { scenario, children }. A scenario whose parent is unknown, or itself, is a root. */
export function treeOf(scenarios) {
  const placed = new Set();
  const grow = (scenario) => {
    if (placed.has(scenario)) return [];
    placed.add(scenario);
    const children = scenarios.filter((each) => parentOf(scenarios, each) === scenario);
    return [{ scenario, children: children.flatMap(grow) }];
  };
  const roots = scenarios.filter((each) => !parentOf(scenarios, each));
  return [...roots, ...scenarios].flatMap(grow);
}

/** A rate that is a number or steps, as [{ from, rate }] with times in milliseconds. */
export function asSteps(rate, from) {
  if (!Array.isArray(rate)) return [{ from, rate }];
  return objectsIn(rate).map((step) => ({ from: momentOf(step.from), rate: step.rate }));
}

/** `steps`, replaced by `later` from the first of those on. */
export function overlaid(steps, later) {
  return later.length ? [...steps.filter(({ from }) => from < later[0].from), ...later] : steps;
}

/**
 * Returns `getSteps(fca, scenario)`: the FCA's rates until its end once `scenario` has come true, or
 * in the initial plan without one. `stageRates` is the service's, for the initial plan and then each
 * of `scenarios`. The steps are empty for an FCA or a scenario that it lacks.
 */
export function indexRates(fcas, scenarios, stageRates) {
  return (fca, scenario) => {
    const stage = stageRates[[undefined, ...scenarios].indexOf(scenario)];
    const rates = stage?.rates[fcas.findIndex(({ id }) => id === fca.id)] ?? [];
    return asSteps(rates).filter(({ from }) => from < momentOf(fca.end));
  };
}

/** Resolves to `getSteps` for a forecast that has no plan. All steps are empty if it is invalid. */
export async function fetchRates(fcas, scenarios) {
  const toId = (scenario) => String(scenarios.indexOf(scenario));
  // Only the fields that set the rates are sent, so that an error in another does not hide them.
  const request = {
    fcas: fcas.map(({ id, start, end, reduced_rate, cleared_rate, nominal_rate }) => {
      const rates = { reduced_rate, cleared_rate, nominal_rate };
      return { id: id ?? DEFAULT_FCA_ID, start, end, ...rates, recovery_minutes: 0 };
    }),
    scenarios: scenarios.map((scenario) => {
      const [{ time, rates }, parent] = [scenario, parentOf(scenarios, scenario)];
      return {
        id: toId(scenario),
        after: parent ? toId(parent) : null,
        time,
        rates,
        probability: 0,
      };
    }),
    planning_time: null,
    flights: [],
  };
  const { stage_rates: stages = [] } = await post("validate", request).catch((error) => {
    if (error instanceof ApiError) return {};
    throw error;
  });
  const stageRates = [null, ...scenarios.map(toId)].map((id) => stages.find((s) => s.id === id));
  return indexRates(fcas, scenarios, stageRates);
}

export function rateAt(steps, time) {
  return (steps.findLast(({ from }) => from <= time) ?? steps[0])?.rate;
}

/** When the weather is expected to go, if the rates step up to the nominal one before the end. */
export function stepUpTime(fca, steps) {
  const last = steps.findLastIndex(({ rate }) => rate !== fca.nominal_rate);
  return last < 0 ? undefined : steps[last + 1]?.from;
}
