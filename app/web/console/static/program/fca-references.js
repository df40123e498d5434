// Keeps the scenarios and the flights of a draft in step with the FCAs that they name.

import { isObject, objectsIn, unusedId } from "./fcas.js";
import { lineage, parentOf } from "./scenario-rates.js";

export function renameReferences(request, before, after) {
  for (const scenario of objectsIn(request.scenarios)) {
    if (isObject(scenario.rates)) scenario.rates = withKeyRenamed(scenario.rates, before, after);
  }
  for (const route of routesOf(request)) {
    for (const crossing of objectsIn(route.crossings)) {
      if (crossing.fca_id === before) crossing.fca_id = after;
    }
  }
}

/**
 * Remove every reference to the FCA `id`. A scenario that changed only this FCA is removed too,
 * because with no rates it would be a clearance. Returns the `scenarioCount` removed, and
 * `restore(newId)`, which puts the references back and keeps any edits made in between.
 */
export function removeReferences(request, id) {
  const { scenarioCount, restoreRates } = removeRates(request, id);
  const restoreCrossings = removeCrossings(request, id);
  const restore = (newId) => {
    restoreRates(newId);
    restoreCrossings(newId);
  };
  return { scenarioCount, restore };
}

function removeRates(request, id) {
  const original = objectsIn(request.scenarios);
  const ancestors = new Map(original.map((each) => [each, lineage(original, each).slice(0, -1)]));
  const affected = original.filter(({ rates }) => isObject(rates) && Object.hasOwn(rates, id));
  const removedRates = new Map(affected.map((scenario) => [scenario, scenario.rates[id]]));
  for (const scenario of affected) delete scenario.rates[id];
  const removed = affected.filter(({ rates }) => !Object.keys(rates).length);
  for (const scenario of removed) removeScenario(request, scenario);

  function restoreRates(newId) {
    for (const [scenario, rate] of removedRates) {
      scenario.rates = { ...scenario.rates, [newId]: rate };
    }
    if (!removed.length) return;
    const scenarios = objectsIn(request.scenarios);
    const findAncestor = (scenario) =>
      ancestors.get(scenario).findLast((each) => scenarios.includes(each)) ?? null;
    // A scenario that the user has since given another parent keeps it.
    const reparented = scenarios.filter(
      (each) =>
        ancestors.get(each)?.some((ancestor) => removed.includes(ancestor)) &&
        parentOf(scenarios, each) === findAncestor(each),
    );
    for (const scenario of removed) {
      scenario.id &&= unusedId(scenarios, scenario.id);
      scenarios.splice(original.indexOf(scenario), 0, scenario);
    }
    for (const scenario of [...removed, ...reparented]) {
      if (ancestors.get(scenario).length) scenario.after = findAncestor(scenario)?.id;
    }
    request.scenarios = scenarios;
  }
  return { scenarioCount: removed.length, restoreRates };
}

/** Returns the function that restores the crossings under a given id. */
function removeCrossings(request, id) {
  const removed = [];
  for (const route of routesOf(request)) {
    if (!Array.isArray(route.crossings)) continue;
    for (const [index, crossing] of route.crossings.entries()) {
      if (crossing?.fca_id === id) removed.push({ route, index, crossing });
    }
    route.crossings = route.crossings.filter((crossing) => crossing?.fca_id !== id);
  }
  return (newId) => {
    for (const { route, index, crossing } of removed) {
      route.crossings.splice(index, 0, { ...crossing, fca_id: newId });
    }
  };
}

/** Write each `minutes_to_fca` as the crossing that it stands for, as several FCAs require. */
export function spellOutCrossings(request, id) {
  for (const route of routesOf(request)) {
    if (route.minutes_to_fca === undefined || route.minutes_to_fca === null) continue;
    route.crossings = [{ fca_id: id, minutes_to_fca: route.minutes_to_fca }];
    delete route.minutes_to_fca;
  }
}

/** The scenarios that followed it then follow its parent. */
export function removeScenario(forecast, scenario) {
  forecast.scenarios = forecast.scenarios.filter((each) => each !== scenario);
  for (const child of objectsIn(forecast.scenarios)) {
    if (scenario.id && child.after === scenario.id) child.after = scenario.after;
  }
}

/** A copy, in the same order. */
export function withKeyRenamed(object, before, after) {
  const renamed = ([key, value]) => [key === before ? after : key, value];
  return Object.fromEntries(Object.entries(object).map(renamed));
}

function* routesOf(request) {
  for (const flight of objectsIn(request.flights)) {
    yield flight;
    for (const alternate of objectsIn(flight.alternates)) {
      yield alternate;
      yield* objectsIn(alternate.hybrids);
    }
  }
}
