// A scenario in plain words: "At 19:00 it eases to 35".

import { listed } from "../display/format.js";
import { momentOf } from "../forms/fields.js";
import { fcaName } from "./fcas.js";
import { clearedRate, isClearance, rateAt, stepUpTime } from "./scenario-rates.js";

/**
 * What the last scenario of `line` does to an FCA's rate: { verb, from, rate, until }. `from` is
 * the first moment at which the rate differs from the parent's.
 */
export function effectOn(fca, line, getSteps) {
  const [before, after] = [line.at(-2), line.at(-1)].map((scenario) => getSteps(fca, scenario));
  if (!after.length) return { verb: "changes" };
  const moments = [...before, ...after].map(({ from }) => from).sort((a, b) => a - b);
  const rise = (time) => rateAt(after, time) - rateAt(before, time);
  const [from] = moments.filter(rise);
  if (from === undefined) return { verb: "stays", rate: rateAt(after, momentOf(line.at(-1).time)) };
  const effect = { from, rate: rateAt(after, from), until: stepUpTime(fca, after) };
  if (rise(from) > 0) {
    const clears = after.every((step) => step.from < from || step.rate >= clearedRate(fca));
    return { ...effect, verb: clears ? "clears" : "eases" };
  }
  const lasts = from > momentOf(fca.start) && effect.rate === rateAt(before, from - 1);
  return { ...effect, verb: lasts ? "lasts" : "worsens" };
}

/** `line` is the scenario with those that it follows; `clock` writes a time. */
export function inWords(fcas, line, getSteps, clock) {
  const scenario = line.at(-1);
  const time = momentOf(scenario.time);
  if (isClearance(scenario)) return `Clears at ${clock(time)}`;
  const predicateOf = (fca) => {
    const { verb, from, rate, until } = effectOn(fca, line, getSteps);
    const later = from > Math.max(time, momentOf(fca.start)) ? ` from ${clock(from)}` : "";
    const rest = {
      stays: ` at ${rate}`,
      changes: "",
      clears: later,
      lasts: ` longer than forecast, until ${clock(until ?? fca.end)}`,
    }[verb];
    return verb + (rest ?? ` to ${rate}${later}`);
  };
  const clause = ([predicate, subjects]) => {
    if (subjects.length === fcas.length) return `it ${predicate}`;
    const agreeing = subjects.length > 1 ? predicate.replace(/s\b/, "") : predicate;
    return `${listed(subjects.map(fcaName))} ${agreeing}`;
  };
  const named = fcas.filter(({ id }) => Object.hasOwn(scenario.rates, id));
  return `At ${clock(time)} ${listed([...Map.groupBy(named, predicateOf)].map(clause))}`;
}
