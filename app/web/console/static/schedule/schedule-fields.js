// The fields that a schedule's columns can hold, and how a column is shown.

import { capitalised } from "../display/format.js";

/** Offered for every file. */
export const MAIN_FIELDS = [
  "id",
  "carrier",
  "flight_number",
  "origin",
  "destination",
  "departure",
  "date",
];

const LABELS = {
  id: "Flight id",
  duplicate: "Duplicate or codeshare",
  altitude_ft: "Altitude",
  speed_knots: "Speed in knots",
  taxi_out_minutes: "Taxi-out minutes",
  taxi_in_minutes: "Taxi-in minutes",
  minutes_to_fca: "Minutes to the FCA",
};

export function fieldLabel(field) {
  return Object.hasOwn(LABELS, field) ? LABELS[field] : capitalised(field.replaceAll("_", " "));
}

export function columnName({ number, name }) {
  return name || `column ${number}`;
}

/** A field's format and zone, such as "HHMM, local to the origin". */
export function howRead({ field, format, zone }) {
  return [format !== field && format, zone].filter(Boolean).join(", ");
}
