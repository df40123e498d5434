// What was typed in a dialog that was left by Escape, Back or a reload, to put back when it reopens.
//
// A form may grow as it is filled in, so its values alone would not do. The steps are kept instead:
// each value given, and each button that changed the form's fields.

import { store, stored } from "../browser/tab-storage.js";
import { labelOf } from "./validation-errors.js";

const FIELDS = "input:not([type=password], [type=file]), select, textarea";
const CONTROLS = `${FIELDS}, button[type=button]`;

/** Keeps the steps taken in `form`. `restore()` takes them again, and says whether there were any. */
export function dialogMemory(form, subject) {
  const key = `afp-dialog ${subject}`;
  let [steps, isRestoring, lastControl] = [[], false, null];
  const named = (name) => [...form.querySelectorAll(CONTROLS)].filter((c) => nameOf(c) === name);
  const placeOf = (control) => {
    const name = nameOf(control);
    return { name, nth: named(name).indexOf(control) };
  };
  const contents = () => JSON.stringify([...form.querySelectorAll(FIELDS)].map(stateOf));

  function recordStep(control, step) {
    if (step.state && control === lastControl) steps.pop();
    lastControl = control;
    steps.push(step);
    store(key, steps);
  }
  function oninput({ target }) {
    if (isRestoring || !target.matches(FIELDS)) return;
    recordStep(target, { ...placeOf(target), state: stateOf(target) });
  }
  function onclick({ target }) {
    const button = target.closest("button[type=button]");
    if (isRestoring || !button) return;
    const [place, before] = [placeOf(button), contents()];
    // Listeners run in the order added, so this one follows the button's own.
    button.addEventListener("click", () => contents() !== before && recordStep(button, place), {
      once: true,
    });
  }
  function restore() {
    steps = stored(key) ?? [];
    isRestoring = true;
    for (const { name, nth, state } of steps) {
      const control = named(name)[nth];
      if (!state) control?.click();
      else if (control) enter(control, state);
    }
    isRestoring = false;
    return steps.length > 0;
  }
  form.addEventListener("input", oninput, { capture: true });
  form.addEventListener("click", onclick, { capture: true });
  return { restore, forget: () => store(key, null) };
}

function nameOf(control) {
  const text = control.matches("button") ? control.textContent : control.type;
  return control.dataset.focus || labelOf(control) || text;
}

function stateOf(control) {
  const isTicked = control.matches("[type=checkbox], [type=radio]");
  return isTicked ? { checked: control.checked } : { value: control.value };
}

function enter(control, state) {
  const lacksOption = control.options && ![...control.options].some((o) => o.value === state.value);
  if (lacksOption) return;
  Object.assign(control, state);
  for (const type of ["input", "change"]) control.dispatchEvent(new Event(type, { bubbles: true }));
}
