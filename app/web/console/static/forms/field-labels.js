// The label of each request field, and the service's messages with labels in place of field names.

import { SCHEDULE_FIELDS } from "../constants.js";
import { capitalised, formatDateTime } from "../display/format.js";
import { fieldLabel } from "../schedule/schedule-fields.js";

/** The set-up's label for each field that has a control there, or in a dialog. */
export const LABELS = {
  name: "Name",
  start: "Start",
  end: "End",
  reduced_rate: "While the weather lasts",
  cleared_rate: "Once it has cleared",
  nominal_rate: "After the program",
  reserve_rate: "Kept for unscheduled flights",
  window_minutes: "Count entries in windows of",
  recovery_minutes: "Recovery",
  floor_ft: "Floor",
  ceiling_ft: "Ceiling",
  "routing.tip_rate": "Reroutes past each tip",
  "routing.published_routes": "Fly the FAA's published routes",
  "scope.origins": "Only flights from",
  "scope.destinations": "Only flights to",
  "exemptions.origins": "Flights from",
  except_origins: "Flights from anywhere but",
  beyond_nm: "Flights longer than",
  ground_per_minute: "A minute on the ground",
  air_per_minute: "An extra minute in the air",
  holding_per_minute: "A minute of airborne holding",
  notice_minutes: "Notice needed for a change",
  planning_time: "Planning time",
  slot_minutes: "Slot width",
  max_minutes_behind_schedule_order: "Behind schedule order",
  max_carrier_cost_ratio: "Carrier cost cap",
  delay_exponent: "Delay exponent",
  time_limit_seconds: "Time limit",
  relative_gap: "Gap accepted",
  hold_on_alternates: "Allow ground delay on an alternate",
  free_recourse: "Let better weather still delay or reroute a flight",
  cleared_at: "Cleared at",
  cleared_fcas: "Where",
  freeze_minutes: "Freeze departures within",
  not_departed: "Missed their slots",
  earliest_departure: "Ready at",
  actual_departure: "Left at",
  forecast_time: "Keep scenarios from",
  replan: "Plan every flight again",
  comment: "Comment",
};

/** Words for the fields that only a file can give. */
const WORDS = {
  geometry: "shape",
  fca_id: "FCA",
  flight_id: "flight",
  slot_of: "slot to take",
  open_at: "time of the open slot",
  alternate_id: "alternate",
  resource_id: "resource",
  hybrid_index: "hybrid's number",
  branch_cost: "branch cost",
  over_capacity: "over-capacity mark",
  superseded_rates: "superseded rates",
  max_delay_minutes: "longest delay allowed",
  minutes_to_fca: "minutes to the FCA",
  minutes_to_resource: "minutes to the resource",
  divert_after_minutes: "minutes to the turn",
  extra_minutes: "extra minutes",
  max_extra_minutes: "most extra minutes",
  relative_cost_minutes: "relative cost",
  turn_point: "turn point",
  rejoin_point: "rejoin point",
  route_string: "route string",
  margin_nm: "margin",
  computed_recovery_minutes: "computed recovery",
  computed_planning_time: "computed planning time",
  own_slots_only: "option to compress only the carrier's slots",
  ignore_later_flights: "option to ignore later flights",
};

/** By code: templates that replace the service's, which speak of JSON. */
const TEMPLATES = {
  invalid_time: '{field} must be a time, such as 1937 or 2026-07-01 19:37, not "{value}".',
  unknown_airport: `{field} "{value}" matches no airport; correct it, or give its position in a request's file.`,
};

const OWNER_PREFIX = "{owner}: ";
const PLACEHOLDER = /\{(\w+)[^}]*\}/;
/** Quoted text, a timestamp or a word, which may be a field's path such as `fcas[1].floor_ft`. */
const TOKEN = /"[^"]*"|“[^”]*”|(?<!\w)'[^']*'(?!\w)|[\w/](?:[\w/[\].:-]*[\w\]])?/g;
const TIMESTAMP = /^\d{4}-\d\d-\d\dT[\d:]{8}Z$/;
const FIELD_PATH = /^(?:(fcas?(?:\[(\d+)\])?|costs|options|routing|exemptions)\.)?([a-z_.]+)$/;

/**
 * A validation error's text for the screen, built from its `code`, `template` and `params`.
 * `getLabel(name)` gives a field's label in the form. `omitOwner` leaves out "FCA WEST: ".
 */
export function formatError(error, { getLabel, omitOwner } = {}) {
  if (!error.template) return labelFields(error.detail, { getLabel });
  const subject = error.pointer.split("/").findLast((step) => !/^\d+$/.test(step));
  const params = { ...error.params, subject_field: subject };
  let template = own(TEMPLATES, error.code) ?? error.template.replace(OWNER_PREFIX, "");
  if (template.split(" ")[0] === subject) template = template.replace(subject, "{subject_field}");
  const parts = template
    .split(PLACEHOLDER)
    .map((part, n) =>
      n % 2 ? formatParam(part, params[part], getLabel) : labelFields(part, { getLabel }),
    );
  const text = parts.join("");
  return params.owner && !omitOwner ? `${params.owner}: ${text}` : capitalised(text);
}

/** A param's kind is the last word of its name. Ids and values are the user's own text. */
function formatParam(name, value, getLabel) {
  const kind = name.split("_").at(-1);
  if (kind === "field") return labelField(value, getLabel);
  if (kind === "index") return value + 1;
  if (kind === "pointer") return `number ${Number(value.split("/").at(-1)) + 1}`;
  if (kind === "reason" || kind === "missing") return labelFields(value, { getLabel });
  if (Array.isArray(value)) return value.join(", ");
  if (typeof value === "number") return value.toLocaleString("en-US", { maximumFractionDigits: 7 });
  return kind !== "id" && TIMESTAMP.test(value) ? `${formatDateTime(value)}Z` : value;
}

/** `text` with a label for each field's name. Quoted text and the user's `ids` stay as they are. */
export function labelFields(text, { getLabel, ids = [] } = {}) {
  return text.replace(TOKEN, (token) => {
    if (ids.includes(token)) return token;
    if (TIMESTAMP.test(token)) return `${formatDateTime(token)}Z`;
    return /[_.]/.test(token) ? labelField(token, getLabel) : token;
  });
}

/** The text of the error with which a job failed. */
export function formatJobError(error) {
  const ids = [...error.flight_ids, ...error.fca_ids, ...error.scenario_ids];
  return labelFields(error.detail, { ids });
}

/** Whether `text` names the field at `path`, such as `routing.tip_rate`. */
export function namesField(text, path) {
  return text.match(TOKEN)?.includes(path) ?? false;
}

/** The label of the field at `path`, or else `path` itself. */
function labelField(path, getLabel) {
  const [, parent, fcaIndex, name] = FIELD_PATH.exec(path) ?? [];
  if (!name) return path;
  const label =
    getLabel?.(name) ?? own(LABELS, path) ?? own(LABELS, name) ?? own(LABELS, `routing.${name}`);
  const column = SCHEDULE_FIELDS.includes(name) ? fieldLabel(name).toLowerCase() : undefined;
  const words = label ? `“${label}”` : (own(WORDS, name) ?? column);
  if (!parent?.startsWith("fca")) return words ?? path;
  const fca = fcaIndex ? `FCA number ${Number(fcaIndex) + 1}` : "the FCA";
  return `${fca}'s ${words ?? name.replaceAll(".", " ")}`;
}

function own(table, name) {
  return Object.hasOwn(table, name) ? table[name] : undefined;
}
