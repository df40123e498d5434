// A modal form.

import { currentAddress } from "../browser/address.js";
import { el, fill, uniqueId } from "../display/dom.js";
import { dialogMemory } from "./dialog-memory.js";
import { showFaults } from "./validation-errors.js";

const RESTORED = "This is as you left it. Cancel discards what you typed.";

/**
 * Resolves to whether it was submitted. `onSubmit` is given a signal that closing the dialog aborts.
 * The dialog stays open if it returns false, or if it throws: each fault is then beside its field.
 *
 * What is typed is kept until it is submitted or cancelled, for the next dialog on this page that has
 * the same `subject`, which is by default its title. A `subject` of null keeps nothing.
 *
 * If `submitsOnEnter` is false, Enter in a field does not submit the form.
 */
export function openDialog(options) {
  const { title, content, action, onSubmit, className } = options;
  const { subject = title, submitsOnEnter = true } = options;
  const heading = el("h2", { id: uniqueId() }, title);
  const failure = el("div", { role: "alert" });
  const trigger = submitsOnEnter ? { type: "submit" } : { onclick: () => form.requestSubmit() };
  const submit = el("button.primary", trigger, action);
  const cancel = el("button", { onclick: () => dialog.close("cancelled") }, "Cancel");
  const form = el("form", heading, el("div.stack", content), failure, el("footer", cancel, submit));
  const dialog = el("dialog", { "aria-labelledby": heading.id, class: className }, form);
  const open = new AbortController();
  const memory = subject && dialogMemory(form, `${currentAddress().path} ${subject}`);

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    submit.disabled = true;
    try {
      if ((await onSubmit(open.signal)) !== false) return dialog.close("submitted");
      showFaults(form, []);
      fill(failure);
      submit.disabled = false;
    } catch (error) {
      if (open.signal.aborted) return;
      const rest = showFaults(form, error.faults ?? [{ pointer: "", detail: error.message }]);
      fill(
        failure,
        rest.slice(0, 10).map((fault) => el("p.fault", fault.detail)),
      );
      submit.disabled = false;
      (form.querySelector("[aria-invalid]") ?? submit).focus();
    }
  });
  document.body.append(dialog);
  dialog.showModal();
  // The caller may still be filling the form in.
  queueMicrotask(() => memory?.restore() && heading.after(el("p.muted", RESTORED)));
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      open.abort();
      if (dialog.returnValue) memory?.forget();
      dialog.remove();
      resolve(dialog.returnValue === "submitted");
    });
  });
}
