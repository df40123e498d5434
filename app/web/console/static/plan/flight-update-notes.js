// What a revision's page adds: the most that a replan could save, and flights that left off schedule.

import { el, fill } from "../display/dom.js";
import { listed, total } from "../display/format.js";
import { notice } from "../display/panels.js";

/** For a flight update, a line with the bound on a replan's saving. Otherwise null. */
export function createReplanSavingNote(planned) {
  if (!planned.plan.is_flight_update) return null;
  const result = el("span", { role: "status", tabindex: -1 });

  async function loadSaving() {
    fill(result, "Working out how much a replan might save…");
    try {
      const { max_saving: maxSaving, lower_bound: bound } = await planned.part("/replan-saving");
      fill(
        result,
        maxSaving > 0
          ? `A replan might save at most ${total(maxSaving)}: no plan costs less than ${total(bound)}.`
          : "A replan would save nothing.",
      );
    } catch (error) {
      if (!error.faults) throw error;
      fill(result, `A replan's saving is not known. ${error.message}`);
    }
  }
  function onclick() {
    result.focus();
    loadSaving();
  }
  if (planned.savingIsSlow)
    fill(result, el("button.link", { onclick }, "How much might a replan save?"));
  else loadSaving();
  return el(
    "p.muted.replan-saving",
    "This flight update moved only the flights that it had to. ",
    result,
  );
}

/** For a revision, a node that lists its `off_schedule_flights` once they load. Otherwise null. */
export function createOffScheduleNotice(planned) {
  if (planned.job.kind !== "revision") return null;
  const node = el("div.notices");
  planned.part("/changes").then(
    ({ off_schedule_flights: flightIds }) => {
      const title = "These flights left more than 5 minutes off their controlled departures";
      if (flightIds.length) fill(node, notice("warning", title, [listed(flightIds)]));
    },
    (error) => {
      if (!error.faults) throw error;
      fill(node, notice("bad", error.message));
    },
  );
  return node;
}
