// The ready forms of a scenario: it clears, eases, worsens, or lasts longer than forecast.
//
// A `program` is what a forecast is for: `fcas()` gives its FCAs, `span()` the times between which
// a scenario may fall, `change(fca, values)` alters an FCA's fields, and `defaultId` is for an only
// FCA that has no id when a scenario must name it.

import { el } from "../display/dom.js";
import { clock, HOUR, iso, listed, MINUTE } from "../display/format.js";
import { openDialog } from "../forms/dialog.js";
import { checklist, Fields, momentOf } from "../forms/fields.js";
import { refusal } from "../forms/validation-errors.js";
import { fcaName, objectsIn } from "./fcas.js";
import { asSteps, clearedRate, isClearance, rateAt, stepUpTime } from "./scenario-rates.js";

const GRAIN = 5 * MINUTE;

/** An hour after the last scenario of `line`, or halfway to the end if that is sooner. */
export function nextTime(program, line) {
  const [start, end] = program.span();
  const from = momentOf(line.at(-1)?.time) || start;
  const half = GRAIN * Math.floor((end - from) / 2 / GRAIN);
  return from + Math.min(HOUR, Math.max(half, MINUTE));
}

/** The rate of an FCA that "clears", "eases" or "worsens" at `time`, from its `steps` so far. */
export function suggestedRate(kind, fca, steps, time) {
  const now = rateAt(steps, time) ?? fca.reduced_rate;
  const cleared = clearedRate(fca);
  if (kind === "clears" && cleared === fca.nominal_rate) return cleared;
  const rate =
    { clears: cleared, eases: Math.round((now + cleared) / 2) }[kind] ?? Math.round(now / 2);
  const until = stepUpTime(fca, steps);
  return rateUntil(fca, time, rate || 0, until > time ? iso(until) : undefined);
}

/**
 * The `rates` of a clearance everywhere. It needs none, unless an FCA's cleared rate would then
 * replace a step up to its nominal one.
 */
export function clearanceRates(fcas, getSteps, time) {
  const rates = fcas.map((fca) => [fca.id, suggestedRate("clears", fca, getSteps(fca), time)]);
  const needed = rates.some(([id, rate]) => id && Array.isArray(rate));
  return needed ? Object.fromEntries(rates) : undefined;
}

/** A scenario's rate for an FCA: to the FCA's end, or only `until` it goes to the nominal rate. */
export function rateUntil(fca, time, rate, until) {
  if (until === undefined || momentOf(until) === momentOf(fca.end)) return rate;
  const from = Math.max(time, momentOf(fca.start));
  return [
    { from: from ? iso(from) : fca.start, rate },
    { from: until, rate: fca.nominal_rate },
  ];
}

/**
 * Ask how much longer the weather may last, and move the FCAs' ends there. Resolves to the
 * scenario's { time, probability, rates }, or to null if the user cancels. `getSteps(fca)` gives the
 * rates after `line`, and `prepare()` comes before anything is changed.
 */
export async function askHowMuchLonger(program, forecast, line, getSteps, probability, prepare) {
  const fcas = program.fcas();
  const forecastEnd = (fca) => stepUpTime(fca, getSteps(fca)) ?? momentOf(fca.end);
  const ends = fcas.map(forecastEnd);
  const known = Math.max(Math.min(...ends) - HOUR, nextTime(program, line));
  const answer = { time: iso(known), until: iso(Math.max(...ends) + 2 * HOUR), probability };
  const fields = new Fields(answer, { around: () => Math.max(...ends) });
  const choice = checklist("Where", fcas, fcaName);
  const each = fcas.map((fca, n) => `${clock(ends[n])} at ${fcaName(fca)}`);
  const expected = new Set(ends).size > 1 ? listed(each) : clock(ends[0]);
  const rates = new Map();

  function onSubmit() {
    const [time, until] = [momentOf(answer.time), momentOf(answer.until)];
    const chosen = choice.chosen();
    const first = Math.min(...chosen.map(forecastEnd));
    const last = Math.max(...chosen.map(forecastEnd));
    if (!chosen.every((fca) => getSteps(fca).length)) {
      throw new Error("The times and rates so far are not valid. Cancel, and correct them first.");
    }
    if (!(time <= first)) throw refusal("/time", `Give a time no later than ${clock(first)}.`);
    if (!(until > last)) throw refusal("/until", `Give a time after ${clock(last)}.`);
    const isShare = answer.probability >= 0 && answer.probability <= 1;
    if (!isShare) throw refusal("/probability", "Give a percentage from 0 to 100.");
    prepare();
    for (const fca of chosen) {
      const steps = getSteps(fca).filter(({ from }) => from < forecastEnd(fca));
      const from = Math.max(steps.at(-1).from, time);
      if (until > momentOf(fca.end)) moveEnd(program, forecast, fca, answer.until);
      const moved = program.fcas()[fcas.indexOf(fca)];
      const rate = rateUntil(moved, from, steps.at(-1).rate, answer.until);
      const waits = !Array.isArray(rate) && from > Math.max(time, momentOf(fca.start));
      rates.set(fca.id, waits ? [{ from: iso(from), rate }] : rate);
    }
  }
  const added = await openDialog({
    title: "It lasts longer than forecast",
    action: "Add the scenario",
    content: [
      el("p.muted", [
        `The weather is forecast to end at ${expected}. Each FCA's end moves to the later time, `,
        "and in every other scenario its rate steps up when the weather was forecast to end.",
      ]),
      el("div.pair", [
        fields.time("/time", "Known at", { required: true }),
        fields.time("/until", "Lasts until", { required: true }),
        fields.percent("/probability", "Probability", { required: true }),
      ]),
      fcas.length > 1 && choice.node,
    ],
    onSubmit,
  });
  if (!added) return null;
  return { time: answer.time, probability: answer.probability, rates: Object.fromEntries(rates) };
}

/** Give an FCA a later end. The rates so far stay as they were, by a step up at the old end. */
function moveEnd(program, forecast, fca, end) {
  const stepped = (rate, time) => {
    const steps = asSteps(rate, Math.max(time, momentOf(fca.start)));
    if (steps.at(-1)?.rate === fca.nominal_rate || !steps.every(({ from }) => from)) return rate;
    const all = [...steps, { from: momentOf(fca.end), rate: fca.nominal_rate }];
    return all.map((step) => ({ ...step, from: iso(step.from) }));
  };
  if (clearedRate(fca) !== fca.nominal_rate) spellOutClearances(program.fcas(), forecast);
  for (const scenario of objectsIn(forecast.scenarios)) {
    if (isClearance(scenario) || !Object.hasOwn(scenario.rates, fca.id)) continue;
    scenario.rates[fca.id] = stepped(scenario.rates[fca.id], momentOf(scenario.time));
  }
  program.change(fca, { reduced_rate: stepped(fca.reduced_rate, 0), end });
}

/** Give each clearance its rates, so that steps can be added to them. */
function spellOutClearances(fcas, forecast) {
  forecast.scenarios = [...objectsIn(forecast.clearance), ...objectsIn(forecast.scenarios)];
  forecast.clearance = [];
  for (const scenario of forecast.scenarios.filter(isClearance)) {
    const open = fcas.filter((fca) => momentOf(scenario.time) < momentOf(fca.end));
    scenario.rates = Object.fromEntries(open.map((fca) => [fca.id, clearedRate(fca)]));
  }
}
