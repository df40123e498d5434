// One FCA's part of a what-if: its rate, for all hours or hour by hour, its other rates and its end.

import { el } from "../display/dom.js";
import { LABELS } from "../forms/field-labels.js";
import { Fields, momentOf } from "../forms/fields.js";
import { hourlyRate, hourlyRatesEditor, hoursBetween } from "../program/hourly-rates.js";
import { asSteps, overlaid, rateAt } from "../program/scenario-rates.js";

const AN_HOUR = { unit: "an hour", required: true };

/**
 * `pointer` is where the FCA's changes go in the what-if's body. `read()` gives those `changes`, and
 * any `fault` in the hourly rates. Rates before `now`, the job's planning time, are not offered.
 */
export function fcaChanges(fca, pointer, now, clock) {
  const since = Math.max(momentOf(fca.start), now || 0);
  const own = asSteps(fca.reduced_rate, momentOf(fca.start));
  const { end, cleared_rate, nominal_rate } = fca;
  const values = { end, cleared_rate, nominal_rate };
  const hours = () => hoursBetween(since, momentOf(values.end) || momentOf(end));
  const ownLine = lineOf(own, hours());
  values.hourly = { line: ownLine };
  const fields = new Fields(values, {
    around: () => momentOf(end),
    onEdit: (edited) => edited === "/end" && editor.draw(),
  });
  const at = (name, options) => ({ faultAt: `${pointer}/${name}`, ...options });
  const editor = hourlyRatesEditor(fields, "/hourly", {
    ...at("reduced_rate", { label: LABELS.reduced_rate, hours, old: () => own, clock }),
    beside: [
      fields.number("/cleared_rate", LABELS.cleared_rate, at("cleared_rate", AN_HOUR)),
      fields.number("/nominal_rate", LABELS.nominal_rate, at("nominal_rate", AN_HOUR)),
      fields.time("/end", LABELS.end, at("end", { brief: true, unit: "UTC", required: true })),
    ],
  });

  function read() {
    const differs = (name) => values[name] !== fca[name];
    const changes = {};
    if (differs("end")) changes.end = values.end;
    if (differs("nominal_rate")) changes.nominal_rate = values.nominal_rate;
    // Left out, a cleared rate that equalled the nominal one would follow it.
    if (differs("cleared_rate") || differs("nominal_rate"))
      changes.cleared_rate = values.cleared_rate;
    if (values.hourly?.line === ownLine) return { changes };
    const { rate, fault } = hourlyRate(values.hourly, hours(), own);
    if (rate !== undefined && !isSame(own, overlaid(own, asSteps(rate, since)))) {
      changes.reduced_rate = rate;
    }
    return { changes, fault: fault && { pointer: `${pointer}/reduced_rate`, detail: fault } };
  }
  return { node: el("div.fca-rates", editor.node), read };
}

/** Steps as the editor's line: 32/32/36. An hour within which the rate changes is left empty. */
function lineOf(steps, hours) {
  const rates = hours.map(({ from, to }) =>
    steps.some((step) => from < step.from && step.from < to) ? "" : rateAt(steps, from),
  );
  const last = rates.findLastIndex((rate) => rate !== rates.at(-1)) + 1;
  return rates.slice(0, last + 1).join("/");
}

function isSame(steps, others) {
  return [...steps, ...others].every(({ from }) => rateAt(steps, from) === rateAt(others, from));
}
