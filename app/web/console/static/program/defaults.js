// Request fields whose default is not the same as null, or is computed by the service.

import { DEFAULTS } from "../constants.js";
import { el } from "../display/dom.js";
import { LABELS } from "../forms/field-labels.js";

/** The tip rate that applies under `routing`; null for no limit. */
export function getTipRate(routing) {
  return routing?.tip_rate === undefined ? DEFAULTS.routing.tip_rate : routing.tip_rate;
}

/** Whether the service added this resource, as the airspace beside an FCA's end. */
export function isTip(resource) {
  return resource.source === "tip_rate";
}

export function createTipRateField(fields) {
  const pointer = "/routing/tip_rate";
  const options = { placeholder: DEFAULTS.routing.tip_rate, unit: "an hour" };
  const field = fields.number(pointer, LABELS["routing.tip_rate"], options);
  return addNullCheckbox(fields, pointer, field, "No limit at the tips");
}

/** Wrap `field` with a checkbox that sets its value to null. An empty field omits the value. */
export function addNullCheckbox(fields, pointer, field, label) {
  const input = field.querySelector("input");
  const { placeholder } = input;
  let uncheckedState = { value: undefined, text: "" };
  function updateControls() {
    checkbox.checked = fields.get(pointer) === null;
    input.placeholder = checkbox.checked ? "none" : placeholder;
  }
  function onchange() {
    const { checked } = checkbox;
    if (checked) uncheckedState = { value: fields.get(pointer), text: input.value };
    input.value = checked ? "" : uncheckedState.text;
    fields.set(pointer, checked ? null : uncheckedState.value);
    updateControls();
  }
  const checkbox = el("input", { type: "checkbox", onchange });
  input.addEventListener("input", updateControls);
  updateControls();
  return el("div.stack", field, el("label.check", checkbox, label));
}
