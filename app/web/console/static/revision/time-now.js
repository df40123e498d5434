// The fields that say when a change is made: the time now, and the freeze.

import { el, fill } from "../display/dom.js";
import { DAY, formatZuluTime, HOUR, iso, MINUTE } from "../display/format.js";
import { LABELS } from "../forms/field-labels.js";
import { Fields, momentOf } from "../forms/fields.js";

/** A program with no planning time is under way from this long before its start. */
const LEAD_TIME = 6 * HOUR;

/** Fields in which a bare time, such as 1937Z, is on the program's day. */
export function fieldsFor(planned, document, onEdit) {
  return new Fields(document, { around: () => (planned.start + planned.end) / 2, onEdit });
}

/** The time now of a change with this `body`. Until that is given, the earliest that it is likely to be. */
export function getTimeNow(planned, body) {
  const time = momentOf(body.planning_time) || momentOf(planned.request.planning_time);
  return time || planned.start - LEAD_TIME;
}

/** The `around` of a time field in which a bare time, such as 0310Z, is the next from the time now. */
export function afterTimeNow(planned, body) {
  return () => getTimeNow(planned, body) + DAY / 2 - 1;
}

/**
 * A time that the user must give. The clock's is offered only while the program is under way, and
 * not before `earliest`. `offersPlansTime` offers the plan's own. `draw` follows a change from outside.
 */
export function timeNowField(planned, fields, pointer, label, { offersPlansTime, earliest } = {}) {
  const node = el("div.time-now");
  const plansTime = planned.request.planning_time;
  const from = earliest ?? (Date.parse(plansTime) || planned.start - LEAD_TIME);
  const isUnderWay = from <= Date.now() && Date.now() < planned.end;
  const offer = (words, time) => {
    const onclick = () => {
      fields.set(pointer, iso(time()));
      draw();
      node.querySelector("input").focus();
    };
    return el("button.link", { onclick }, words);
  };
  function draw() {
    const placeholder = "such as 1937Z";
    fill(node, fields.time(pointer, label, { required: true, placeholder }), [
      isUnderWay && offer("Use the clock", () => MINUTE * Math.floor(Date.now() / MINUTE)),
      offersPlansTime &&
        plansTime &&
        offer(`Use this plan's, ${formatZuluTime(plansTime)}`, () => plansTime),
    ]);
  }
  draw();
  return { node, draw };
}

/**
 * The freeze, which is the plan's by default, and a `meaning` that says in words what its value does.
 * `explain` follows each edit.
 */
export function freezeField(planned, fields) {
  const byDefault = planned.plan.freeze_minutes;
  const meaning = el("p.muted.freeze-meaning");
  const node = fields.number("/freeze_minutes", LABELS.freeze_minutes, {
    unit: "min",
    placeholder: byDefault,
  });
  function explain() {
    const minutes = fields.get("/freeze_minutes") ?? byDefault;
    const last = new Date(momentOf(fields.get("/planning_time")) + minutes * MINUTE).getTime();
    meaning.textContent = freezeInWords(minutes, last && planned.clock(last));
  }
  explain();
  return { node, meaning, explain };
}

function freezeInWords(minutes, last) {
  if (!(minutes >= 0)) return "The freeze is a number of minutes, 0 or more.";
  if (!minutes) return "No freeze: a flight that is due to leave in one minute can still be moved.";
  const when = last ? `by ${last}` : `within ${minutes} min of the time now`;
  return `Flights due to leave ${when} keep their departure and route.`;
}
