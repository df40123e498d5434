// Asking when the weather cleared, to show the recourse.

import { el } from "../display/dom.js";
import { openDialog } from "../forms/dialog.js";
import { checklist } from "../forms/fields.js";
import { faultSpot } from "../forms/validation-errors.js";
import { fcaName } from "../program/fcas.js";
import { clearedRate } from "../program/scenario-rates.js";
import { fieldsFor, timeNowField } from "../revision/time-now.js";

export function askWhenCleared(planned, onOutcome) {
  const query = {};
  const fields = fieldsFor(planned, { query });
  const several = planned.fcas.length > 1;
  const choice = checklist("Where", planned.fcas, fcaName);
  return openDialog({
    title: "The weather has cleared",
    action: "Show the recourse",
    content: [
      el(
        "p.muted",
        "Finds the best use of the freed slots from this time on. The stored plan is not changed: to record the clearance, revise the plan afterwards.",
      ),
      el("div.pair", [
        timeNowField(planned, fields, "/query/cleared_at", "Cleared at", {
          earliest: planned.earliest,
        }).node,
        fields.number("/query/cleared_rate", "Entries allowed from then", {
          unit: "an hour",
          placeholder: several ? "each one's cleared rate" : clearedRate(planned.fcas[0]),
        }),
      ]),
      several && [choice.node, faultSpot("/query/fca_id")],
    ],
    async onSubmit(signal) {
      const ids = planned.idsIfSome(choice.chosen());
      onOutcome(await planned.outcomeAt({ ...query, fca_id: ids }, signal));
    },
  });
}
