// A rate that is one number, or steps over time.

import { el, fill } from "../display/dom.js";
import { HOUR, iso } from "../display/format.js";
import { momentOf } from "../forms/fields.js";
import { listAt, rowsEditor } from "../forms/rows-editor.js";
import { faultSpot } from "../forms/validation-errors.js";

/** `start()` is when the first step begins. */
export function rateEditor(fields, pointer, label, start, placeholder) {
  const node = el("div.stack");
  function change(value) {
    fields.set(pointer, value);
    draw();
    node.querySelector("input").focus();
  }
  function draw() {
    if (!Array.isArray(fields.get(pointer))) {
      const toSteps = () => change([{ from: start(), rate: fields.get(pointer) }]);
      const field = fields.number(pointer, label, { unit: "an hour", placeholder });
      return fill(
        node,
        el("div.pair", field, el("button.link.beside", { onclick: toSteps }, "Vary it over time")),
      );
    }
    const rows = rowsEditor(fields, pointer, "step", (step, n) => [
      fields.time(`${step}/from`, `Step ${n} from`, { unlabelled: true }),
      fields.number(`${step}/rate`, `Step ${n} rate`, { unlabelled: true, unit: "an hour" }),
    ]);
    const steps = () => listAt(fields, pointer);
    const add = () => {
      const next = momentOf(steps().at(-1)?.from) + HOUR;
      rows.append({ from: next ? iso(next) : start(), rate: steps().at(-1)?.rate });
    };
    fill(node, el("span.muted", label), rows.node, faultSpot(pointer), [
      el("div.row", [
        el("button.small", { onclick: add }, "Add a step"),
        el("button.small", { onclick: () => change(steps()[0]?.rate) }, "Use one rate"),
      ]),
    ]);
  }
  draw();
  return node;
}
