// Files that the user opens or drops: a request, a schedule, or the shapes of FCAs.

import { post } from "../api/api.js";
import { MAX_BODY_BYTES } from "../constants.js";
import { el } from "../display/dom.js";
import { Draft } from "../drafts/draft.js";
import { shapesIn, takeShapes } from "../setup/shape-files.js";
import { takeSchedule } from "./reading-dialog.js";

// The service reads the first few, and says how to convert the others.
const SHAPE_NAME = /\.(geojson|kml|kmz|wkt|shp|gpkg|topojson)$/i;
const SHAPE_TEXT =
  /<kml[\s>]|\b((MULTI)?(LINESTRING|POLYGON)|GEOMETRYCOLLECTION)\s*(Z|M|ZM)?\s*\(/i;

/** Resolves to the draft with the files in it, or to null if none could be read. */
export async function openFiles(files, draft, signal) {
  const read = await Promise.all([...files].map((file) => identify(file, signal)));
  const request = read.find(({ kind }) => kind === "request");
  const opened = request ? new Draft(request.json) : draft;
  const { shape = [], schedule = [] } = Object.groupBy(read, ({ kind }) => kind);
  const shapes = [];
  for (const each of shape) shapes.push(...(await shapesIn(each, opened, signal)));
  let changed = Boolean(request) || shapes.length > 0;
  if (request && opened.lacksFlights && draft.schedule) opened.setSchedule(draft.schedule);
  for (const { file } of schedule) changed = (await takeSchedule(opened, file, signal)) || changed;
  takeShapes(opened, shapes);
  return changed ? opened : null;
}

/** A button that opens the file chooser. */
export function fileButton(label, onFiles, className) {
  const input = el("input", { type: "file", multiple: true, hidden: true });
  input.addEventListener("change", () => {
    const files = [...input.files];
    input.value = "";
    if (files.length) onFiles(files);
  });
  const attributes = { class: className, "data-focus": label, onclick: () => input.click() };
  return [el("button", attributes, label), input];
}

export function acceptDrops(node, onFiles) {
  node.addEventListener("dragover", (event) => event.preventDefault());
  node.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    onFiles([...event.dataTransfer.files]);
  });
}

/** Resolves to { file, kind, json }. The kind is "request", "shape" or "schedule". */
async function identify(chosen, signal) {
  if (chosen.size > MAX_BODY_BYTES) {
    throw new Error(`${chosen.name} is over the limit of ${MAX_BODY_BYTES / 2 ** 20} MB.`);
  }
  // A copy can still be read again after the file on disk has changed or gone.
  const file = new File([await chosen.arrayBuffer()], chosen.name, { type: chosen.type });
  // The kind depends on ASCII characters alone, which are left in any encoding.
  const asciiText = (await file.text()).replace(/[\0\ufffd]/g, "");
  const isNamedShape = SHAPE_NAME.test(file.name);
  const isJsonLines = /^\s*\{.*\}\s*\n\s*\{/.test(asciiText);
  if (isJsonLines || !/^\s*[{[]/.test(asciiText) || !/"(fcas?|coordinates)"\s*:/.test(asciiText)) {
    const isShape = isNamedShape || SHAPE_TEXT.test(asciiText.slice(0, 1000));
    return { file, kind: isShape ? "shape" : "schedule" };
  }
  let json;
  try {
    json = await post("json", file, { signal });
  } catch (error) {
    if (error.status !== 422) throw error;
    if (isNamedShape) return { file, kind: "shape" };
    throw new Error(`${file.name} cannot be read. ${error.problem.errors[0].detail}`);
  }
  if (json.fca !== undefined || json.fcas !== undefined) return { file, kind: "request", json };
  const isShape = isNamedShape || typeof json.type === "string" || json[0]?.type === "Feature";
  return { file, kind: isShape ? "shape" : "schedule", json };
}
