// Puts each of the service's faults beside the field that its JSON pointer names.

import { el, fill, unfold, uniqueId } from "../display/dom.js";
import { formatError } from "./field-labels.js";

/** Where the faults at or under `pointer` go. `wording` replaces the service's own. */
export function faultSpot(pointer, control, wording) {
  const spot = el("div.fault", {
    id: uniqueId(),
    "data-pointer": pointer,
    "data-wording": wording,
  });
  control?.setAttribute("aria-describedby", spot.id);
  return spot;
}

/** An error for a dialog to show as it shows the service's faults. */
export function refusal(pointer, detail) {
  return Object.assign(new Error(detail), { faults: [{ pointer, detail }] });
}

/**
 * Clears the faults shown before. Returns those that have no spot within `root`. Each names its
 * fields by the labels that they have there.
 */
export function showFaults(root, faults) {
  const spots = [...root.querySelectorAll("[data-pointer]")];
  spots.sort((a, b) => b.dataset.pointer.length - a.dataset.pointer.length);
  const controls = new Map(
    [...root.querySelectorAll("[aria-describedby]")].map((control) => [
      control.getAttribute("aria-describedby"),
      control,
    ]),
  );
  const labelled = spots
    .map((spot) => ({ at: spot.dataset.pointer, label: labelOf(controls.get(spot.id)) }))
    .filter(({ label }) => label);
  const spotOf = (fault) => spots.find((spot) => isWithin(fault.pointer, spot.dataset.pointer));
  const format = (error, omitOwner) => {
    const getLabel = (name) => nearestLabel(labelled, error.pointer, name);
    return formatError(error, { getLabel, omitOwner });
  };
  const placed = Map.groupBy(faults, spotOf);
  for (const spot of spots) {
    const control = controls.get(spot.id);
    // Beside an FCA's or a scenario's control, there is no need to say whose it is.
    const wording = (error) =>
      spot.dataset.wording ?? format(error, control && !error.params?.flight_id);
    const details = (placed.get(spot) ?? []).map(wording);
    fill(
      spot,
      [...new Set(details)].slice(0, 5).map((detail) => el("p", detail)),
    );
    if (control) control.ariaInvalid = details.length ? "true" : null;
    if (details.length) unfold(spot);
  }
  return (placed.get(undefined) ?? []).map((error) => ({ ...error, detail: format(error) }));
}

/** The words by which a control is known on the screen, or to a screen reader. */
export function labelOf(control) {
  const label = control?.labels?.[0];
  const parts = [...(label?.childNodes ?? [])].filter((part) => !part.contains(control));
  const text = parts.map((part) => part.textContent).join(" ");
  return control?.ariaLabel || text.trim();
}

function isWithin(pointer, outer) {
  return `${pointer}/`.startsWith(`${outer}/`);
}

/** The label of the fault's own control, if `name` is its field; else of that field nearest to it. */
function nearestLabel(labelled, pointer, name) {
  const isOwnField = pointer.replace(/\/\d+$/, "").endsWith(`/${name}`);
  if (isOwnField) return labelled.find(({ at }) => isWithin(pointer, at))?.label;
  const namesakes = labelled.filter(({ at }) => at.endsWith(`/${name}`));
  const beside = namesakes.find(({ at }) => isWithin(pointer, at.slice(0, -name.length - 1)));
  return (beside ?? namesakes[0])?.label;
}
