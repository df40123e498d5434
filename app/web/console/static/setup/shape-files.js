// Shape files, which the service reads, and which FCA each shape goes to.

import { asJsonFile, post } from "../api/api.js";
import { MAX_FCAS } from "../constants.js";
import { el } from "../display/dom.js";
import { listed, number } from "../display/format.js";
import { openDialog } from "../forms/dialog.js";
import { createRadioGroup } from "../forms/fields.js";
import { objectsIn } from "../program/fcas.js";

const MAX_NAMES_SHOWN = 6;

/** Resolves to the file as one shape: { geometry, floor_ft, ceiling_ft, name, warnings }. */
export async function readShape(file, signal, fileName = file.name) {
  try {
    const shape = await post("shapes", file, { signal });
    return { ...shape, warnings: shape.warnings.map((warning) => `${fileName}: ${warning}`) };
  } catch (error) {
    if (error.faults) error.message = `${fileName}: ${error.message}`;
    throw error;
  }
}

/**
 * Resolves to the file's shapes. It is one shape, unless its GeoJSON features cannot be one, or
 * have different names and are meant as an FCA each.
 */
export async function shapesIn({ file, json }, draft, signal) {
  const features = objectsIn(json?.features ?? json?.geometries).filter(hasExtent);
  const parts = Map.groupBy(features, (feature) => nameOf(feature) || feature);
  const names = [...parts.keys()].filter((key) => typeof key === "string");
  const mayBeSeveral = parts.size > 1 && parts.size <= MAX_FCAS;
  const readParts = async () => {
    const shapes = [];
    for (const members of parts.values()) {
      const part = asJsonFile({ type: "FeatureCollection", crs: json.crs, features: members });
      shapes.push(await readShape(part, signal, file.name));
    }
    return shapes;
  };
  if (mayBeSeveral && draft.fcas.some(({ id }) => names.includes(id))) return readParts();
  let whole;
  try {
    whole = await readShape(file, signal);
  } catch (error) {
    if (error.status !== 422 || !mayBeSeveral) throw error;
    const shapes = await readParts();
    if (names.length < parts.size) {
      shapes[0].warnings.push(`${file.name} was read as ${parts.size} FCAs. ${error.message}`);
    }
    return shapes;
  }
  if (!mayBeSeveral || names.length < 2) return [whole];
  const choice = await askOneOrSeveral(file, names, parts.size);
  return { one: () => [whole], several: readParts }[choice]?.() ?? [];
}

/** A shape goes to the FCA of its name; failing that, the first to the selected, others to new ones. */
export function takeShapes(draft, shapes) {
  if (shapes.length > MAX_FCAS) {
    throw new Error(`The files hold ${shapes.length} shapes; a program has at most ${MAX_FCAS}.`);
  }
  const free = new Set(draft.fcas);
  for (const [n, shape] of shapes.entries()) {
    const namesake = [...free].find(({ id }) => id && id === shape.name);
    if (namesake) draft.selected = namesake;
    else if (n) draft.addFca();
    free.delete(draft.selected);
    draft.setGeometry(shape.geometry, shape);
  }
}

/** An offer to give an FCA its shape's floor and ceiling; or null, if it lacks neither. */
export function altitudeOffer(fca, shape, onTaken) {
  const lacking = ["floor_ft", "ceiling_ft"].filter(
    (name) => shape[name] !== null && (fca[name] ?? null) === null,
  );
  if (!lacking.length) return null;
  const limits = lacking.map((name) => `a ${name.replace("_ft", "")} of ${number(shape[name])} ft`);
  const onclick = () => {
    for (const name of lacking) fca[name] = shape[name];
    onTaken();
  };
  return [
    `The shape of ${fca.id ?? "the FCA"} comes with ${listed(limits)}, not yet applied. `,
    el("button.link", { onclick }, lacking.length > 1 ? "Apply them" : "Apply it"),
  ];
}

/** Labels and empty features are no part of a shape. */
function hasExtent(feature) {
  const type = (feature.type === "Feature" ? feature.geometry : feature)?.type;
  return typeof type === "string" && !type.endsWith("Point");
}

function nameOf({ properties }) {
  const name = properties?.name ?? properties?.Name ?? properties?.NAME;
  return typeof name === "string" ? name : "";
}

/** Resolves to "one" or "several"; or to null if the user cancels. */
async function askOneOrSeveral(file, names, howMany) {
  const labels = {
    one: "One FCA, with one rate for them all",
    several: `${howMany} FCAs, each with a rate of its own`,
  };
  const { node, getValue } = createRadioGroup("div.stack", "Use them as", labels, "one");
  const more = names.length > MAX_NAMES_SHOWN ? ["others"] : [];
  const submitted = await openDialog({
    title: `The shapes in ${file.name}`,
    action: "Continue",
    content: [el("p", `It holds ${listed([...names.slice(0, MAX_NAMES_SHOWN), ...more])}.`), node],
    onSubmit() {},
  });
  return submitted ? getValue() : null;
}
