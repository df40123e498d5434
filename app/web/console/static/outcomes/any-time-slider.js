// A slider for a clearance at any time, at any of the FCAs.

import { el, fill } from "../display/dom.js";
import { iso, MINUTE } from "../display/format.js";
import { checklist } from "../forms/fields.js";
import { fcaName } from "../program/fcas.js";

const STEP = 5 * MINUTE;
const SLIDING_PAUSE = 250;

/** Each position is solved by the service, so it is asked only while the slider rests on it. */
export function anyTimeSlider(planned, onChoose) {
  const first = STEP * Math.ceil(planned.earliest / STEP);
  const max = Math.ceil((planned.end - first) / STEP);
  const range = el("input", { type: "range", min: 0, max, "aria-label": "Clearance time" });
  const [time, status] = [el("strong.time"), el("div.fault", { role: "alert" })];
  const choice = checklist("Where", planned.fcas, fcaName, slide);
  const node = el("div.any-time", { hidden: max < 1 }, [
    el("label", el("span.muted", "Or it clears at"), time, range),
    planned.fcas.length > 1 && choice.node,
    status,
  ]);
  let [timer, solving, shown] = [null, null, null];
  const moment = () => (range.valueAsNumber < max ? first + STEP * range.valueAsNumber : null);

  function label(at) {
    time.textContent = planned.clock(at);
    range.setAttribute("aria-valuetext", at ? `Clears at ${planned.clock(at)}` : "No clearance");
  }
  function forget() {
    solving?.abort();
    clearTimeout(timer);
    node.ariaBusy = "false";
    fill(status);
  }
  function slide() {
    forget();
    label(moment());
    if (moment()) {
      node.ariaBusy = "true";
      timer = setTimeout(solve, SLIDING_PAUSE);
    } else if (shown.unlisted) onChoose(planned.lasting);
  }
  async function solve() {
    solving = new AbortController();
    const { signal } = solving;
    try {
      const query = { cleared_at: iso(moment()), fca_id: planned.idsIfSome(choice.chosen()) };
      onChoose(await planned.outcomeAt(query, signal));
    } catch (error) {
      if (signal.aborted) return;
      if (!error.faults) throw error;
      forget();
      fill(status, error.message);
    }
  }
  function show(outcome) {
    if (outcome === shown) return;
    shown = outcome;
    forget();
    range.value = outcome.unlisted ? Math.min((outcome.time - first) / STEP, max - 1) : max;
    label(outcome.unlisted ? outcome.time : null);
    if (outcome.unlisted) choice.choose(({ id }) => outcome.query.fca_id?.includes(id) ?? true);
  }
  range.addEventListener("input", slide);
  return { node, show };
}
