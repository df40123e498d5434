// A rate that holds "until" a time is stored as steps, the last of which copies the FCA's
// `nominal_rate`. These functions keep that copy equal to the original.

import { momentOf } from "../forms/fields.js";
import { objectsIn } from "./fcas.js";
import { asSteps, isClearance, rateAt } from "./scenario-rates.js";

/** The step objects with which `scenarios` return `fca` to its nominal rate. */
export function findNominalSteps(fca, scenarios) {
  return filterScenarios(fca, scenarios).flatMap(({ rates }) => getNominalStep(fca, rates[fca.id]));
}

/**
 * Returns a function to call after an edit of a nominal rate within `form`. `getReducedRate(index)`
 * is the `reduced_rate` that the form edits for the FCA at that index of `program.fcas()`.
 *
 * The steps are selected when a field gains the focus, so a partly typed rate (the 8 of 80) does not
 * capture an unrelated step of that rate.
 */
export function linkNominalSteps(form, program, getScenarios, getReducedRate) {
  let stepsByFca = [];
  form.addEventListener("focusin", () => {
    const scenarios = objectsIn(getScenarios());
    stepsByFca = program.fcas().map((fca, index) => {
      // "Lasts longer than forecast" moves the end, and adds a nominal step at the old end.
      const isOutlasted = ({ from }) =>
        filterScenarios(fca, scenarios).some(
          ({ rates }) => rateAt(asSteps(rates[fca.id]), momentOf(from)) !== fca.nominal_rate,
        );
      const initialSteps = getNominalStep(fca, getReducedRate(index)).filter(isOutlasted);
      return [...initialSteps, ...findNominalSteps(fca, scenarios)];
    });
  });
  return () => {
    for (const [index, fca] of program.fcas().entries()) {
      for (const step of stepsByFca[index] ?? []) step.rate = fca.nominal_rate;
    }
  };
}

function filterScenarios(fca, scenarios) {
  return scenarios.filter((each) => !isClearance(each) && Object.hasOwn(each.rates, fca.id));
}

/** A list of the last step of `rate`, if it is a later step at the nominal rate; otherwise empty. */
function getNominalStep(fca, rate) {
  return objectsIn(rate)
    .slice(1)
    .slice(-1)
    .filter((step) => step.rate === fca.nominal_rate);
}
