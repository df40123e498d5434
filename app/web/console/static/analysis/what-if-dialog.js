// Asking what if: a form filled with a job's own rates, odds, costs and limits.

import { ApiError, jobPath } from "../api/api.js";
import { submitForm } from "../api/submission.js";
import { diffLink, go } from "../browser/address.js";
import { el } from "../display/dom.js";
import { clock as clockOn, nameOf, percent } from "../display/format.js";
import { section } from "../display/panels.js";
import { openDialog } from "../forms/dialog.js";
import { LABELS } from "../forms/field-labels.js";
import { Fields, momentOf } from "../forms/fields.js";
import { faultSpot } from "../forms/validation-errors.js";
import { createTipRateField, getTipRate, isTip } from "../program/defaults.js";
import { fcaName, fcasOf, objectsIn, pointerTo, spanOf } from "../program/fcas.js";
import { findNominalSteps } from "../program/nominal-steps.js";
import { isClearance, lineage } from "../program/scenario-rates.js";
import { inWords } from "../program/scenario-words.js";
import { fcaChanges } from "./what-if-rates.js";

const FORECASTS = ["clearance", "scenarios"];
const SETTINGS = ["costs", "options", "routing"];
const NOTHING_CHANGED = "Nothing has changed yet. Change a rate, the odds, a cost or a limit.";

/**
 * `request` is the job's, and needs no flights. `getSteps` is from `indexRates`. The new job is then
 * shown beside `baseline`.
 */
export async function askWhatIf(job, request, getSteps, baseline = job) {
  const fcas = fcasOf(request);
  const [start] = spanOf(fcas);
  const clock = (time) => clockOn(time, start);
  const now = momentOf(request.planning_time);
  const names = [...FORECASTS, ...SETTINGS, "resources"];
  const edited = structuredClone(Object.fromEntries(names.map((name) => [name, request[name]])));
  const fields = new Fields(edited, { onEdit: () => odds?.showRest() });
  const rates = fcas.map((fca) => fcaChanges(fca, pointerTo(request, fca), now, clock));
  const odds = oddsPart(fields, request, getSteps, clock);
  const hasPast = now > start;
  let made = null;

  function body() {
    const changes = {};
    const read = rates.map((each) => each.read());
    const faults = read.flatMap(({ fault }) => fault || []);
    if (faults.length) throw new ApiError(422, { errors: faults });
    const changed = read.map((each) => each.changes);
    // Every FCA and resource is listed, so that a fault's pointer has the index that it has here.
    if (changed.some((each) => Object.keys(each).length)) {
      if (request.fca) [changes.fca] = changed;
      else changes.fcas = changed.map((each, n) => ({ id: fcas[n].id, ...each }));
    }
    const forecast = structuredClone({ clearance: edited.clearance, scenarios: edited.scenarios });
    for (const [index, fca] of fcas.entries()) {
      for (const step of findNominalSteps(fca, objectsIn(forecast.scenarios))) {
        step.rate = changed[index].nominal_rate ?? step.rate;
      }
    }
    for (const name of FORECASTS) {
      if (JSON.stringify(forecast[name]) !== JSON.stringify(request[name]))
        changes[name] = forecast[name];
    }
    for (const name of SETTINGS) {
      const [before, after] = [request[name], { ...edited[name] }];
      // Null would remove the limit, so an empty field is sent as the default.
      if (name === "routing") after.tip_rate = getTipRate(after);
      const keys = Object.keys({ ...before, ...after }).filter((key) => before[key] !== after[key]);
      if (keys.length) changes[name] = Object.fromEntries(keys.map((k) => [k, after[k] ?? null]));
    }
    const listed = ownResources(request).map((n) => [edited.resources[n], request.resources[n]]);
    // A new tip rate would otherwise also replace the rate of a tip that has its own.
    if (listed.some(([after, before]) => after.rate !== before.rate || changes.routing)) {
      changes.resources = listed.map(([{ id, rate }]) => ({ id, rate }));
    }
    return changes;
  }
  const submission = {};
  const closed = openDialog({
    title: "What if…",
    subject: `what if ${job.id}`,
    className: "what-if",
    action: "Run",
    content: [
      el("p.muted", [
        `“${nameOf(job)}” stays as it is. The what-if is planned as a job of its own.`,
        request.scenarios?.some((each) => !isClearance(each)) &&
          " Scenarios keep their own rates, but return to the new rate after the program.",
        hasPast &&
          ` New rates hold from ${clock(now)}; flights that had left or were frozen keep their slots.`,
      ]),
      rates.map(({ node }, n) =>
        section(fcas.length > 1 ? `Rates at ${fcaName(fcas[n])}` : "Rates", node),
      ),
      odds?.node,
      costsPart(fields),
      limitsPart(fields, request),
    ],
    async onSubmit(signal) {
      const changes = body();
      if (!Object.keys(changes).length) throw new Error(NOTHING_CHANGED);
      made = await submitForm(submission, jobPath(job.id, "/what-if"), changes, { signal });
    },
  });
  // So that typing replaces the rate.
  document.activeElement.select?.();
  if (await closed) go(diffLink(baseline.id, made.id));
}

/** The probability of each clearance time and scenario; null if the forecast has none. */
function oddsPart(fields, request, getSteps, clock) {
  const rows = FORECASTS.flatMap((name) =>
    (request[name] ?? []).map((scenario, n) => ({
      scenario,
      pointer: `/${name}/${n}/probability`,
    })),
  ).sort((a, b) => momentOf(a.scenario.time) - momentOf(b.scenario.time));
  if (!rows.length) return null;
  const scenarios = rows.map(({ scenario }) => scenario);
  const wordsOf = (scenario) =>
    inWords(fcasOf(request), lineage(scenarios, scenario), getSteps, clock);
  const field = ({ scenario, pointer }) => {
    const label = lineage(scenarios, scenario).map(wordsOf).join(" → ");
    return fields.percent(pointer, label, { required: true });
  };
  const rest = el("small", { role: "status" });
  function showRest() {
    const sum = rows.reduce((total, { pointer }) => total + (Number(fields.get(pointer)) || 0), 0);
    rest.textContent =
      sum > 1 + 1e-6
        ? `These add up to ${percent(sum, 1)}, which is too much.`
        : `That leaves ${percent(Math.max(1 - sum, 0), 1)} that none of these happens.`;
  }
  showRest();
  const grid = el(request.scenarios?.length ? "div.sentences" : "div.odds", rows.map(field));
  const spots = FORECASTS.map((name) => faultSpot(`/${name}`));
  return { node: section("Odds", grid, rest, spots), showRest };
}

function costsPart(fields) {
  const cost = (name, options) => fields.number(`/costs/${name}`, LABELS[name], options);
  return section(
    "Costs",
    el("div.thirds", [
      cost("ground_per_minute", { required: true }),
      cost("air_per_minute", { required: true }),
      cost("holding_per_minute", { placeholder: "not allowed" }),
    ]),
  );
}

function limitsPart(fields, request) {
  const option = (name, options) => fields.number(`/options/${name}`, LABELS[name], options);
  const optional = { placeholder: "no limit" };
  const resource = (index, n) =>
    fields.number(`/resources/${index}/rate`, `Reroutes through ${request.resources[index].id}`, {
      unit: "an hour",
      required: true,
      faultAt: `/resources/${n}`,
    });
  return section(
    "Limits",
    el("div.thirds", [
      option("max_minutes_behind_schedule_order", { ...optional, unit: "min" }),
      option("max_carrier_cost_ratio", { ...optional, unit: "× rationing" }),
      option("delay_exponent", { required: true }),
      fcasOf(request).some(({ geometry }) => geometry) && createTipRateField(fields),
      ownResources(request).map(resource),
      option("time_limit_seconds", { required: true, unit: "s" }),
      fields.percent("/options/relative_gap", LABELS.relative_gap, { required: true }),
    ]),
  );
}

/** The indices of the resources whose rates the tip rate does not give. */
function ownResources({ resources, routing }) {
  const follows = (resource) => isTip(resource) && resource.rate === routing.tip_rate;
  return [...resources.keys()].filter((n) => !follows(resources[n]));
}
