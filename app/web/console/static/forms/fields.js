// Form fields that read and write a JSON document, each at its pointer. What a field cannot read
// goes into the document as typed, so that the service says what is wrong with it.

import { el, uniqueId } from "../display/dom.js";
import { DAY, formatDateTime, iso } from "../display/format.js";
import { faultSpot } from "./validation-errors.js";

const ZONED = /^\d{4}-\d\d-\d\dT.*(Z|[+-]\d\d:?\d\d)$/i;
const TYPED_TIME = /^(?:(\d{4}-\d\d-\d\d)[T\s]+)?(\d\d?):?(\d\d)(:\d\d)?\s*(?:Z|UTC)?$/i;

export class Fields {
  /**
   * `onEdit(pointer, previousValue)` follows each edit. `around()` is the time near which a bare
   * 18:30 falls.
   */
  constructor(document, { onEdit = () => {}, around }) {
    Object.assign(this, { document, onEdit, around });
  }

  get(pointer) {
    return keys(pointer).reduce((value, key) => value?.[key], this.document);
  }

  /** Undefined removes the value, and the object that this leaves empty. */
  set(pointer, value) {
    const path = keys(pointer);
    const last = path.pop();
    let [outer, parent] = [null, this.document];
    for (const key of path) {
      if (typeof parent[key] !== "object" || parent[key] === null) parent[key] = {};
      [outer, parent] = [parent, parent[key]];
    }
    const previousValue = parent[last];
    if (value === undefined) delete parent[last];
    else parent[last] = value;
    if (outer && !Array.isArray(outer) && !Object.keys(parent).length) delete outer[path.at(-1)];
    this.onEdit(pointer, previousValue);
  }

  text(pointer, label, options) {
    return this.#field(pointer, label, { write: String, read: String, ...options });
  }

  list(pointer, label, options) {
    const read = (text) =>
      text
        .split(",")
        .map((item) => item.trim())
        .filter(Boolean);
    const write = (items) => [items].flat().join(", ");
    return this.#field(pointer, label, { write, read, ...options });
  }

  number(pointer, label, options) {
    const numeric = { write: String, read: readNumber, inputmode: "decimal" };
    return this.#field(pointer, label, { ...numeric, ...options });
  }

  percent(pointer, label, options) {
    const times = (value, factor) =>
      typeof value === "number" ? Number((value * factor).toPrecision(12)) : value;
    return this.number(pointer, label, {
      write: (value) => (typeof value === "number" ? Number((value * 100).toFixed(4)) : value),
      read: (text) => times(readNumber(text.replace(/%$/, "")), 0.01),
      unit: "%",
      wording: "Give a percentage from 0 to 100.",
      ...options,
    });
  }

  /**
   * A `brief` one leaves out the date, where the time alone would be read as the same moment.
   * `around` replaces the form's own.
   */
  time(pointer, label, { brief, around, ...options } = {}) {
    const reference = () => around?.() || this.around();
    // It is held while the user types, or the 220 on the way to 2200 could move it to another day.
    let held = null;
    const read = (text) => readTime(text, held ?? reference());
    const briefly = (value) => {
      const alone = String(writeTime(value)).slice(11);
      return momentOf(read(alone)) === momentOf(value) ? alone : writeTime(value);
    };
    const time = brief
      ? { write: briefly, placeholder: "HH:MM" }
      : { write: writeTime, unit: "UTC", placeholder: "YYYY-MM-DD HH:MM" };
    const holding = {
      onfocus() {
        held = reference();
      },
      onblur() {
        held = null;
      },
    };
    return this.#field(pointer, label, {
      read,
      "data-time": true,
      ...holding,
      ...time,
      ...options,
    });
  }

  /** `choices` has each value's words. `placeholder` stands for no value. */
  choice(pointer, label, { choices, placeholder = "Automatic" }) {
    const onchange = () => this.set(pointer, select.value || undefined);
    const option = ([value, words]) =>
      el("option", { value, selected: value === this.get(pointer) }, words);
    const select = el("select", { id: uniqueId(), "data-focus": pointer, onchange }, [
      [["", placeholder], ...Object.entries(choices)].map(option),
    ]);
    return el("div.field", el("label", { for: select.id }, label), select);
  }

  checkbox(pointer, label, byDefault) {
    const onchange = () => this.set(pointer, box.checked);
    const box = el("input", {
      type: "checkbox",
      "data-focus": pointer,
      checked: Boolean(this.get(pointer) ?? byDefault),
      onchange,
    });
    return el("div", el("label.check", box, label), faultSpot(pointer, box));
  }

  /** `faultAt` is the value's pointer in what is sent, if that is not this document. */
  #field(pointer, label, options) {
    const { write, read, unit, hint, wording, unlabelled, faultAt, ...attributes } = options;
    const input = el("input", {
      id: uniqueId(),
      "data-focus": faultAt ?? pointer,
      autocomplete: "off",
      spellcheck: "false",
      ...attributes,
    });
    const display = () => {
      const value = this.get(pointer) ?? null;
      input.value = value === null ? "" : write(value);
    };
    input.addEventListener("input", () => {
      const text = input.value.trim();
      this.set(pointer, text ? read(text) : undefined);
    });
    input.addEventListener("change", display);
    display();
    return el("div.field", { title: hint }, [
      el("label", { for: input.id, class: unlabelled && "unseen" }, label),
      el("div.control", input, unit && el("span.unit", unit)),
      faultSpot(faultAt ?? pointer, input, wording),
    ]);
  }
}

/** Milliseconds; or NaN for what is not a time with an offset. */
export function momentOf(value) {
  return ZONED.test(value) ? Date.parse(value) : Number.NaN;
}

/** Checkboxes, all ticked at first. `chosen()` gives the ticked items: there is always one. */
export function checklist(label, items, nameOf, onChange) {
  const chosen = () => items.filter((_, n) => boxes[n].checked);
  const onchange = ({ target }) => {
    if (chosen().length) onChange?.();
    else target.checked = true;
  };
  const boxes = items.map(() => el("input", { type: "checkbox", checked: true, onchange }));
  const labels = items.map((item, n) => el("label.check", boxes[n], nameOf(item)));
  const node = el("div.row.checklist", { role: "group", "aria-label": label }, [
    el("span.muted", label),
    labels,
  ]);
  const choose = (isChosen) => {
    for (const [n, item] of items.entries()) boxes[n].checked = isChosen(item);
  };
  return { node, chosen, choose };
}

/** Radio buttons with `labels` by value. `selector` is the group's element, as `el` takes it. */
export function createRadioGroup(selector, label, labels, checkedValue) {
  const name = uniqueId();
  const buttons = Object.entries(labels).map(([value, text]) => {
    const input = el("input", { type: "radio", name, value, checked: value === checkedValue });
    return el("label.check", input, text);
  });
  const node = el(selector, { role: "radiogroup", "aria-label": label }, buttons);
  return { node, getValue: () => node.querySelector(":checked").value };
}

/** A key as one step of a JSON pointer. */
export function token(key) {
  return key.replaceAll("~", "~0").replaceAll("/", "~1");
}

function keys(pointer) {
  const steps = pointer.split("/").slice(1);
  return steps.map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
}

function readNumber(text) {
  return /^[-+]?(\d+\.?\d*|\.\d+)$/.test(text) ? Number(text) : text;
}

function writeTime(value) {
  const moment = momentOf(value);
  return Number.isNaN(moment) ? value : formatDateTime(moment);
}

function readTime(text, around) {
  const [matched, day, hours, minutes, seconds = ":00"] = TYPED_TIME.exec(text) ?? [];
  // 2400 is the midnight that ends the day.
  const endsDay = `${hours}${minutes}${seconds}` === "2400:00";
  if (!matched || (hours > 23 && !endsDay)) return text;
  const hour = endsDay ? "00" : hours.padStart(2, "0");
  const written = `${day ?? "1970-01-01"}T${hour}:${minutes}${seconds}Z`;
  const moment = Date.parse(written);
  // Date.parse would turn 30 February into a day in March.
  if (Number.isNaN(moment) || iso(moment) !== written) return text;
  return iso(moment + DAY * (day ? endsDay : Math.round((around - moment) / DAY)));
}
