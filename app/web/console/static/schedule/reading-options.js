// The options for reading a schedule, and the service's messages reworded to name their controls.

import { SCHEDULE_FIELDS } from "../constants.js";
import { el } from "../display/dom.js";
import { fieldLabel } from "./schedule-fields.js";

/** `kind` is the method of `Fields` that makes the control. A `rare` one is folded away. */
export const OPTIONS = {
  date: { kind: "list", label: "Only these days", placeholder: "YYYY-MM-DD" },
  time_zone: {
    kind: "text",
    label: "Time zone",
    placeholder: "UTC, origin, America/Chicago",
    hint: "For times with no offset. Write origin for local time at each flight's airports.",
  },
  taxi_out_minutes: { kind: "number", label: "Taxi-out", placeholder: "0", unit: "min" },
  taxi_in_minutes: { kind: "number", label: "Taxi-in", placeholder: "0", unit: "min" },
  destination: { kind: "text", label: "All arrive at", placeholder: "for an arrival board" },
  origin: { kind: "text", label: "All leave from", placeholder: "for a departure board" },
  time_format: {
    kind: "choice",
    label: "Times are written as",
    rare: true,
    choices: {
      hhmm: "HHMM",
      hhmmss: "HHMMSS",
      "hh.mm": "HH.MM",
      ddhhmm: "DDHHMM",
      minutes: "Minutes after midnight",
      seconds: "Seconds after midnight",
      hours: "Decimal hours",
      "day-fraction": "A fraction of a day",
    },
  },
  date_order: {
    kind: "choice",
    label: "Date order",
    rare: true,
    choices: { "month-first": "Month first", "day-first": "Day first" },
  },
  altitude_unit: {
    kind: "choice",
    label: "Altitudes are in",
    rare: true,
    choices: { feet: "Feet", "flight-levels": "Flight levels", metres: "Metres" },
  },
  cancelled_status: { kind: "list", label: "Statuses that mean cancelled", rare: true },
  encoding: { kind: "text", label: "Code page", placeholder: "such as cp1252", rare: true },
  sheet: { kind: "text", label: "Sheet, file in a zip or JSON list", rare: true },
  airport: {
    kind: "list",
    label: "Airport codes",
    placeholder: "SAW=KSAW, ISN=America/Chicago",
    hint: "Read a code as another airport's, or give the zone of one that the request adds.",
    rare: true,
  },
  ignore_offsets: { kind: "checkbox", label: "Ignore the times' UTC offsets", rare: true },
};

const REMEDY = /^(.*), as in \?(\w+)=(.*)$/s;
const UNUSED = /^\?(\w+)=(.*?)( had no effect: .*)$/s;
/** Elsewhere such a word may be a heading in the user's file. */
const NAMED_FIELD = /(?<=(?:: no|read as|named as|' for|column (?:to|for)) )\w+/g;
const LAST_SENTENCE = /(?<=\. )[^.']*$/;

/** The control that a schedule's error names, by its `data-focus`; or undefined. */
export function controlFor({ option, example }) {
  return option && control(option, example).name;
}

/** A warning or a note, with each `?option=value` as a link that calls `onOpen` with its control. */
export function withControls(message, onOpen) {
  const [, before = message, option, example] = REMEDY.exec(message) ?? [];
  return linkControls(before, option, example, onOpen);
}

/** A schedule's error, from its `params`, with a link to the control that gets past it. */
export function formatScheduleError({ reason, advice, option, example }, onOpen) {
  return linkControls(option ? `${reason} ${advice}` : reason, option, example, onOpen);
}

function linkControls(before, option, example, onOpen) {
  const link = ({ name, label }) => el("button.link", { onclick: () => onOpen(name) }, label);
  const text = withColumnLabels(option ? before.replace(LAST_SENTENCE, withFieldLabels) : before);
  const [, unused, value, why] = UNUSED.exec(text) ?? [];
  const parts = unused ? [link(control(unused, value)), shown(unused, value), why] : [text];
  if (!option) return parts;
  return [parts, ": see ", link(control(option, example)), shown(option, example, "such as "), "."];
}

/** A message about a schedule, or a reason for skipping a row, naming fields as the form does. */
export function withColumnLabels(message) {
  const unread = (_, field) => `choose “Do not read” for “${fieldLabel(field)}”`;
  return message
    .replace(/give the mapping (\w+)=/, unread)
    .replace(/Map one as \S+=NAME/, "Choose its column")
    .replace(NAMED_FIELD, withFieldLabels);
}

function control(option, value) {
  if (option !== "column") return { name: `/${option}`, label: OPTIONS[option]?.label ?? option };
  const [field] = value.split("=");
  return { name: `/column/${field}`, label: `${fieldLabel(field)} column` };
}

function shown(option, value, lead = "") {
  const { kind, choices } = OPTIONS[option] ?? {};
  if (!kind || kind === "checkbox") return "";
  return ` (${lead}${choices?.[value] ?? value.replace(/^'(.*)'$/s, "$1")})`;
}

function withFieldLabels(advice) {
  const label = (word) => (SCHEDULE_FIELDS.includes(word) ? `“${fieldLabel(word)}”` : word);
  return advice.replace(/\w+_\w+/g, label);
}
