// The panel in which a carrier builds a list of changes, to preview and then apply.

import { ApiError, getKeyCarrier, jobPath, post } from "../api/api.js";
import { ResponseCache } from "../api/response-cache.js";
import { go } from "../browser/address.js";
import { el, fill } from "../display/dom.js";
import { iso } from "../display/format.js";
import { panel } from "../display/panels.js";
import { momentOf } from "../forms/fields.js";
import { faultSpot, showFaults } from "../forms/validation-errors.js";
import { submitChange, whatIfChoice } from "../jobs/in-force.js";
import { fieldsFor, freezeField, timeNowField } from "../revision/time-now.js";
import { UnsentChange } from "../revision/unsent-change.js";
import { carrierLink, isSameCarrier } from "./carriers.js";
import { askToApply, openSlotsTable } from "./change-preview.js";
import { flightChoice } from "./flight-choice.js";
import { changeInWords, freeSlots, pointerToChange, substitutionOf } from "./slot-trades.js";

/**
 * `onChange` follows a change in what the flights' table shows: `choice`, the flights that are
 * chosen; `now()`, the time; `fixed(flight)`, why one cannot trade; or `pending()`, the list of changes.
 * `isPrepared()` says whether the user has entered a change.
 */
export async function carrierChanges(planned, carrier, timeline, onChange, signal) {
  const { job, plan } = planned;
  const unsent = new UnsentChange(job, `carrier ${carrier}`);
  const kept = await unsent.restore(timeline);
  const draft = kept ?? { body: {}, changes: [] };
  const openSlots = plan.open_slots.filter((slot) => isSameCarrier(slot.carrier, carrier));
  const fields = fieldsFor(planned, draft.body, edited);
  const time = timeNowField(planned, fields, "/planning_time", "Time now", {
    offersPlansTime: true,
  });
  const freeze = freezeField(planned, fields);
  const whatIf = whatIfChoice(job, timeline, draft, ({ id }) => carrierLink(id, carrier));
  const list = el("ol.pending", { "aria-label": "Changes to make", tabindex: -1 });
  const clear = el("button.link", { onclick: () => remove(draft.changes) }, "Remove all");
  const outcome = el("div", { role: "alert" });
  const submit = el("button.primary", { type: "submit" }, "Preview…");

  // The time now is at least the plan's, so what had left by then can be shown before it is typed.
  const now = () => momentOf(draft.body.planning_time) || momentOf(planned.request.planning_time);
  let fixedReasons = null;
  const fixed = (flight) => fixedReasons?.get(flight.flight_id);
  const fixedFlights = new ResponseCache(
    (query, until) => planned.part("/fixed-flights", query, until),
    () => {
      updateFixedReasons();
      choice.draw();
      onChange();
    },
  );
  const choice = flightChoice(planned, carrier, {
    fixed,
    free: () => freeSlots(draft.changes, openSlots),
    initialFlights: draft.chosenFlights,
    onChoose(flights) {
      draft.chosenFlights = flights;
      unsent.keep(draft);
      onChange();
    },
    onAdd(changes) {
      draft.chosenFlights = [];
      const listed = new Set(draft.changes.map(changeInWords));
      replace([...draft.changes, ...changes.filter((each) => !listed.has(changeInWords(each)))]);
    },
  });

  /** While the response is pending, or if the freeze is invalid, the last reasons stay. */
  function updateFixedReasons() {
    const { response } = fixedFlights.request({
      carrier,
      planning_time: now() ? iso(now()) : undefined,
      freeze_minutes: draft.body.freeze_minutes ?? plan.freeze_minutes,
    });
    if (response) fixedReasons = new Map(Object.entries(response.reasons));
  }
  function bodyToSend() {
    return { ...draft.body, carrier, ...substitutionOf(draft.changes) };
  }
  function edited() {
    unsent.keep(draft);
    complain([]);
    freeze.explain();
    updateFixedReasons();
    choice.draw();
    onChange();
  }
  function replace(changes) {
    draft.changes = changes;
    drawList();
    edited();
  }
  function remove(changes) {
    replace(draft.changes.filter((each) => !changes.includes(each)));
    list.focus();
  }
  function drawList() {
    const item = (change) => {
      const words = changeInWords(change);
      const onclick = () => remove([change]);
      const cross = el("button.quiet", { "aria-label": `Remove: ${words}`, onclick }, "×");
      const faults = faultSpot(pointerToChange(draft.changes, change));
      return el("li", el("div.row.spread", el("span", words), cross), faults);
    };
    clear.hidden = draft.changes.length < 2;
    fill(list, draft.changes.length ? draft.changes.map(item) : el("li.muted", "None yet."));
  }
  function complain(faults) {
    const rest = showFaults(form, faults).map(({ detail }) => detail);
    const pointing =
      faults.length > rest.length && "These changes cannot be made. See the reasons above.";
    fill(
      outcome,
      [...rest.slice(0, 5), pointing].filter(Boolean).map((detail) => el("p.fault", detail)),
    );
  }
  async function preview() {
    if (!draft.changes.length && !draft.body.compress) {
      throw new ApiError(422, { detail: "Choose flights and add a change, or tick “Compress”." });
    }
    const body = bodyToSend();
    const isCurrent = () => JSON.stringify(body) === JSON.stringify(bodyToSend());
    const path = jobPath(job.id, "/substitutions/preview");
    const response = await post(path, body, { signal }).catch((error) => {
      if (isCurrent()) throw error;
    });
    // The list was edited while the service worked on it.
    if (!isCurrent()) return preview();
    complain([]);
    if (!response.changes.length) {
      return fill(outcome, el("p", "Nothing would change: no flight can move to an earlier slot."));
    }
    await askToApply(planned, carrier, response, whatIf, async (until) => {
      const child = await submitChange(
        job,
        "/substitutions",
        body,
        { unsent, draft, whatIf },
        until,
      );
      go(carrierLink(child.id, carrier));
    });
  }
  async function onsubmit(event) {
    event.preventDefault();
    if (submit.ariaBusy) return;
    submit.ariaBusy = "true";
    fill(outcome, el("p.muted", "Working it out…"));
    await preview().catch((error) => {
      if (!error.faults) throw error;
      complain(error.faults);
    });
    submit.ariaBusy = null;
  }
  const slotOwner = getKeyCarrier() ? `${carrier}'s` : "the";
  const form = el("form.stack.changes", { onsubmit }, [
    kept && el("p.muted", "This is as you left it, so check the time."),
    el("div.pair", time.node, freeze.node),
    freeze.meaning,
    choice.node,
    el("div.row.spread", el("h3", "Changes to make"), clear),
    list,
    fields.checkbox("/compress", `Compress: move later flights up into ${slotOwner} open slots`),
    outcome,
    el("footer", submit),
  ]);
  drawList();
  updateFixedReasons();
  return {
    node: [
      panel("Substitute, cancel or compress", null, form),
      panel(
        "Open slots",
        null,
        openSlotsTable(
          planned,
          openSlots,
          `${carrier} has none. Cancelling a flight leaves its slot open.`,
        ),
      ),
    ],
    whatIf,
    choice,
    now,
    fixed,
    isLoading: () => !fixedReasons,
    isPrepared: () => draft.changes.length > 0 || draft.body.compress || !choice.isEmpty(),
    pending: () => draft.changes,
  };
}
