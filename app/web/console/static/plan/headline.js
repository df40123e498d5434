// The plan in six figures.

import { el, fill } from "../display/dom.js";
import { count, gap, NONE, number, percent, total } from "../display/format.js";
import { figure, notice } from "../display/panels.js";

const SAVING = "Saving against ration by schedule with reroutes";

export function headline(planned) {
  const { plan, request } = planned;
  const { ground_per_minute: ground, air_per_minute: air } = request.costs;
  const { advisory } = plan.initial;
  const proof = plan.status === "optimal" ? "proven optimal" : "not proven optimal";
  const timeout = plan.time_limit_reached ? "time limit reached, " : "";
  const stages = [plan.initial, ...plan.scenarios];
  const holding = stages.reduce((sum, each) => sum + each.probability * each.holding_minutes, 0);
  const inAir = number(plan.expected_extra_air_minutes);
  const holdingCost = planned.allowsHolding ? `, holding ${request.costs.holding_per_minute}` : "";

  const ask = el("button.link", { onclick: () => planned.askForSaving() }, "Work it out");
  const saving = figure(SAVING, NONE, [ask, ": it takes a while at this size"]);
  const showSaving = (value, note) => fill(saving, [...figure(SAVING, value, note).children]);
  saving.tabIndex = -1;
  const node = el("div.figures.headline", [
    figure(
      "Expected cost",
      total(plan.expected_cost),
      `per minute: ground ${ground}, air ${air}${holdingCost}`,
    ),
    figure("Gap", gap(plan.gap), `${timeout}${proof}; bound ${total(plan.lower_bound)}`),
    saving,
    figure(
      "Expected ground delay",
      `${number(plan.expected_ground_delay_minutes)} min`,
      planned.allowsHolding
        ? `${inAir} extra in the air, ${number(holding)} holding`
        : `and ${inAir} extra minutes in the air`,
    ),
    figure(
      "Initial plan",
      count(advisory.flights, "flight"),
      `${number(advisory.delayed_flights)} delayed, ${number(advisory.rerouted_flights)} rerouted`,
    ),
    figure(
      "Average delay",
      `${number(advisory.average_delay_minutes, 1)} min`,
      `initially; longest ${number(advisory.longest_delay_minutes)} min`,
    ),
  ]);
  if (!planned.savingIsSlow) planned.askForSaving();
  planned.savingAsked.then(() => {
    if (document.activeElement === ask) saving.focus();
    showSaving("…", "working it out");
  });
  planned.saving.then(
    (result) => {
      const { label, note } = result;
      showSaving(...describeSaving(result));
      if (note) node.after(notice("info", null, [[el("strong", `${label}. `), note]]));
    },
    (error) => showSaving(NONE, error.message),
  );
  return node;
}

/** Return the value and caption of the saving's figure. */
function describeSaving(result) {
  const { saving, share, rival_expected_cost: cost, rival_lower_bound: bound } = result;
  if (cost === null) return [NONE, "not computed"];
  if (saving === null) return [NONE, "none is proven"];
  return result.is_lower_bound
    ? [`≥ ${percent(share, 1)}`, `which costs at least ${total(bound)}`]
    : [percent(share, 1), `which costs ${total(cost)}`];
}
