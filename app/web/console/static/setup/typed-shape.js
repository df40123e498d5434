// Giving an FCA's line or area by keyboard, as a list of its points.

import { el, uniqueId } from "../display/dom.js";
import { openDialog } from "../forms/dialog.js";
import { createRadioGroup } from "../forms/fields.js";
import { faultSpot, refusal } from "../forms/validation-errors.js";
import { linesOf } from "../map/geometry.js";
import { locateAirports } from "../map/map.js";
import { fcaName } from "../program/fcas.js";
import { LEAST_POINTS, shapeOf } from "./fca-editor.js";

const DECIMAL = /^([-+]?\d+(?:\.\d+)?)°? ?([NS])?[\s,;/]+([-+]?\d+(?:\.\d+)?)°? ?([EW])?$/;
const MINUTES = /^(\d\d)([0-5]\d)([NS])[\s,/]*(\d{2,3})([0-5]\d)([EW])$/;
const HOW =
  "One point a line: a latitude and a longitude, as 41.5, -80.25 or 41.5N 80.25W or 4130N/08015W; or an airport's code.";

/** Resolves to a geometry for the draft's selected FCA, or to null if the user cancels. */
export async function askForPoints(draft) {
  const current = draft.geometryOf(draft.selected);
  const isArea = current?.type === "Polygon";
  const lines = linesOf(current);
  const corners = lines.length === 1 ? lines[0].slice(0, isArea ? -1 : undefined) : [];
  const text = el("textarea", { id: uniqueId(), rows: 8, required: true, spellcheck: "false" });
  text.value = corners.map(([longitude, latitude]) => `${latitude}, ${longitude}`).join("\n");
  const labels = { LineString: "A line", Polygon: "An area" };
  const initialType = isArea ? "Polygon" : "LineString";
  const kinds = createRadioGroup("div.row.checklist", "Join them as", labels, initialType);
  let geometry = null;
  await openDialog({
    title: `The points of ${draft.selected.id ? fcaName(draft.selected) : "the FCA"}`,
    action: "Use these points",
    content: [
      el("p.muted", HOW),
      el("div.field", el("label", { for: text.id }, "Points"), text, faultSpot("/points", text)),
      kinds.node,
    ],
    async onSubmit(signal) {
      const type = kinds.getValue();
      const points = await readPoints(text.value, draft.request, signal);
      if (type === "Polygon" && String(points[0]) === String(points.at(-1))) points.pop();
      if (new Set(points.map(String)).size < LEAST_POINTS[type]) {
        throw refusal("/points", `Give at least ${LEAST_POINTS[type]} different points.`);
      }
      geometry = shapeOf(type, points);
    },
  });
  return geometry;
}

async function readPoints(text, request, signal) {
  const typed = text.split("\n").map((line) => line.trim());
  const lines = typed.map((line) => line.toUpperCase().replaceAll("−", "-"));
  const airports = await locateAirports(lines, request, signal);
  return lines.flatMap((line, n) => {
    if (!line) return [];
    const refuse = (why) => refusal("/points", `Line ${n + 1}, “${typed[n]}”, ${why}.`);
    const point = airports.get(line) ?? coordinates(line);
    if (!point) throw refuse("is neither a position nor a known airport");
    if (Math.abs(point[1]) > 90) throw refuse("has a latitude past 90°. The latitude comes first");
    if (Math.abs(point[0]) > 180) throw refuse("has a longitude past 180°");
    return [point];
  });
}

/** [longitude, latitude]; or null. */
function coordinates(line) {
  const signed = (degrees, side) => ("SW".includes(side) ? -Math.abs(degrees) : Number(degrees));
  const exact = (degrees, minutes) => (Number(degrees) + minutes / 60).toFixed(5);
  const [, ...parts] = MINUTES.exec(line) ?? [];
  if (parts.length) {
    return [3, 0].map((at) => signed(exact(parts[at], parts[at + 1]), parts[at + 2]));
  }
  const [, latitude, north, longitude, east] = DECIMAL.exec(line) ?? [];
  return latitude ? [signed(longitude, east), signed(latitude, north)] : null;
}
