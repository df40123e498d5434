// A rate for each hour from now to an FCA's end, as an advisory gives them: 32/32/36/40.
//
// What is typed is kept as { line, from }. The last rate of `line` lasts to the end, and an empty
// one keeps its hour as it is. `from` is the hour of the first, so that each stays with its hour if
// the time now is then changed.

import { el, fill, uniqueId } from "../display/dom.js";
import { count, HOUR, iso } from "../display/format.js";
import { faultSpot, showFaults } from "../forms/validation-errors.js";
import { rateAt } from "./scenario-rates.js";

const MAX_HOURS = 72;
// A comma alone may be a decimal one, so it is refused rather than taken to part two rates.
const BETWEEN_RATES = / *[/;\t] *|, +| +/;
const RATE = /^(\d+\.?\d*|\.\d+)$/;

/** The hours of the clock between two times, as { from, to }. The first and last may be short. */
export function hoursBetween(start, end) {
  const first = hourOf(start);
  const length = start < end ? Math.min(Math.ceil((end - first) / HOUR), MAX_HOURS) : 0;
  return Array.from({ length }, (_, n) => ({
    from: Math.max(first + n * HOUR, start),
    to: n === length - 1 ? end : first + (n + 1) * HOUR,
  }));
}

/**
 * What was typed as a revision's `reduced_rate`: a number, steps, or undefined if nothing changes;
 * or else a `fault`. `old` are the steps that apply so far.
 */
export function hourlyRate(typed, hours, old) {
  const given = ratesIn(typed, hours);
  if (!given.some(Boolean)) return {};
  const wrong = given.find((rate) => rate && !RATE.test(rate));
  if (wrong) return { fault: `“${wrong}” is not a rate. Give one, or several: 32/32/36.` };
  if (!hours.length) return { fault: "No time is left for a rate. Give a later “End”." };
  if (given.findLastIndex(Boolean) >= hours.length) {
    const rates = count(given.findLastIndex(Boolean) + 1, "rate");
    return {
      fault: `That is ${rates} for ${count(hours.length, "hour")}. Give fewer, or a later “End”.`,
    };
  }
  if (given.length === 1) return { rate: Number(given[0]) };
  const rates = forEachHour(given, hours);
  if (!old.length && !rates.every(Boolean)) return { fault: "Give a rate for every hour." };
  const first = rates.findIndex(Boolean);
  const steps = hours
    .flatMap((hour, n) =>
      rates[n] ? { from: hour.from, rate: Number(rates[n]) } : within(old, hour),
    )
    .filter((step) => step.from >= hours[first].from)
    .filter((step, n, all) => step.rate !== all[n - 1]?.rate);
  return { rate: steps.map(({ from, rate }) => ({ from: iso(from), rate })) };
}

/**
 * A line for all the rates, and a box for each hour. They edit what `fields` has at `pointer`.
 * `hours()` is null until the time now is known. `draw` follows a change in it, or in `old()`.
 */
export function hourlyRatesEditor(fields, pointer, { label, faultAt, hours, old, clock, beside }) {
  const plain = { autocomplete: "off", spellcheck: "false" };
  const line = el("input.rate-list", { id: uniqueId(), "data-focus": faultAt, ...plain });
  const boxes = el("div.hours", { role: "group", "aria-label": "Rate in each hour" });
  const given = () => ratesIn(fields.get(pointer), hours() ?? []);
  const keep = (text) => {
    showFaults(field, []);
    const from = hours()?.[0] && hourOf(hours()[0].from);
    fields.set(pointer, text.trim() ? { line: text, from } : undefined);
  };
  const oldRates = (hour) => [...new Set(within(old(), hour).map(({ rate }) => rate))].join("→");
  const inputs = () => [...boxes.querySelectorAll("input")];

  /** A list in one box runs on into those after it. */
  function readBoxes({ target }) {
    const own = target.value.trim().split(BETWEEN_RATES);
    const others = inputs().map(({ value }) => value.trim());
    const rates = others.toSpliced(inputs().indexOf(target), own.length, ...own);
    line.value = rates.some(Boolean) ? rates.join("/") : "";
    keep(line.value);
  }
  function fillBoxes() {
    const rates = forEachHour(given(), hours() ?? []);
    for (const [n, input] of inputs().entries()) input.value = rates[n];
  }
  function box(hour) {
    const input = el("input", {
      ...plain,
      "aria-label": `Rate from ${clock(hour.from)} to ${clock(hour.to)}`,
      placeholder: oldRates(hour),
      inputmode: "decimal",
      oninput: readBoxes,
      onchange: fillBoxes,
    });
    return el("label", el("small", clock(hour.from)), input);
  }
  function draw() {
    line.value = given().join("/");
    const now = hours()?.map(oldRates) ?? old().map(({ rate }) => String(rate));
    const rates = new Set(now).size > 1 ? now.join("/") : now[0];
    line.placeholder = rates ? `${rates} so far` : "32, or 32/32/36/40";
    fill(boxes, hours()?.map(box));
    fillBoxes();
  }
  line.addEventListener("input", () => {
    keep(line.value);
    fillBoxes();
  });
  draw();
  const field = el("div.field", [
    el("label", { for: line.id }, label),
    el("div.control", line, el("span.unit", "an hour")),
    faultSpot(faultAt, line),
  ]);
  return { node: [el("div.pair", field, beside), boxes], draw };
}

function hourOf(time) {
  return HOUR * Math.floor(time / HOUR);
}

/** The rates as typed, from the first of `hours` on. */
function ratesIn({ line = "", from } = {}, hours) {
  const rates = line.trim().split(BETWEEN_RATES);
  if (rates.length === 1 || !from || !hours.length) return rates;
  const passed = (hourOf(hours[0].from) - from) / HOUR;
  if (passed >= 0) return rates.slice(Math.min(passed, rates.length - 1));
  return [...Array(Math.min(-passed, MAX_HOURS)).fill(""), ...rates];
}

function forEachHour(rates, hours) {
  return hours.map((_, n) => rates[Math.min(n, rates.length - 1)]);
}

/** The steps that apply in one hour. */
function within(steps, { from, to }) {
  const later = steps.filter((step) => from < step.from && step.from < to);
  return steps.length ? [{ from, rate: rateAt(steps, from) }, ...later] : [];
}
