// The forecast, for set-up and revisions alike: clearance times, and a tree of other scenarios.

import { el } from "../display/dom.js";
import { iso, MINUTE, percent } from "../display/format.js";
import { discloser } from "../display/panels.js";
import { momentOf } from "../forms/fields.js";
import { listAt, rowsEditor } from "../forms/rows-editor.js";
import { faultSpot } from "../forms/validation-errors.js";
import { objectsIn } from "./fcas.js";
import { ScenarioEditor } from "./scenario-editor.js";

const GRAIN = 5 * MINUTE;
const LEAF_NOTE =
  "A scenario's probability is that it comes true and none of those that follow it does.";

/** Clearance times spread evenly from `start` to `end`, with a fifth left for lasting weather. */
export function evenForecast(start, end, times = 4) {
  const spacing = (end - start) / (times + 1);
  const grain = spacing >= GRAIN ? GRAIN : 1000;
  return Array.from({ length: times }, (_, n) => ({
    time: iso(start + grain * Math.round(((n + 1) * spacing) / grain)),
    probability: Math.floor(8000 / times) / 10_000,
  }));
}

/**
 * `program` is as ready-scenarios.js describes it. `isGuess()` says whether the clearance times
 * are only a guess, which the first scenario then replaces. `draw` follows a change from outside.
 */
export function forecastEditor(fields, program, isGuess = () => false) {
  const clearances = () => listAt(fields, "/clearance");
  const scenarios = () => objectsIn(fields.get("/scenarios"));
  const rest = el("p.muted");
  const rows = rowsEditor(fields, "/clearance", "clearance time", (pointer, n) => [
    fields.time(`${pointer}/time`, `Clearance time ${n}`, { unlabelled: true }),
    fields.percent(`${pointer}/probability`, `Probability ${n}`, { unlabelled: true }),
  ]);
  const tree = new ScenarioEditor(fields, program, {
    free: () => (isGuess() ? 1 : left()),
    prepare: () => isGuess() && rows.replace([]),
    draw,
  });

  function left() {
    const all = [...clearances(), ...scenarios()];
    return all.reduce((sum, each) => sum - (Number(each?.probability) || 0), 1);
  }
  function sumUp() {
    const outcome = scenarios().length ? "none of these happens" : "the weather lasts to the end";
    const sum =
      left() < -1e-4
        ? `The probabilities add up to ${percent(1 - left(), 1)}.`
        : `That leaves a ${percent(Math.max(left(), 0), 1)} probability that ${outcome}.`;
    rest.textContent = scenarios().some(({ after }) => after) ? `${sum} ${LEAF_NOTE}` : sum;
    spreader.hidden = scenarios().length > 0;
    heading.hidden = !clearances().length;
  }
  function add() {
    const [start, end] = program.span();
    const latest = Math.max(start, ...clearances().map((each) => momentOf(each?.time) || start));
    const time = latest + GRAIN * Math.floor((end - latest) / 2 / GRAIN);
    rows.append({ time: time ? iso(time) : undefined, probability: 0 });
  }
  function spread() {
    const [start, end] = program.span();
    if (start < end) rows.replace(evenForecast(start, end, clearances().length || undefined));
  }
  const heading = el("span.muted", "When it may clear, and the probability");
  const spreader = el("div.row", [
    el("button.small", { onclick: add }, "Add a time"),
    el("button.small", { onclick: spread }, "Spread evenly"),
  ]);
  const adders = el("div.stack", { hidden: !scenarios().length }, [
    el("span.muted", "Add a scenario in which it"),
    tree.adders(null, "Add a scenario"),
  ]);
  spreader.append(discloser("Other scenarios…", adders));
  sumUp();
  const node = el("div.stack", { oninput: sumUp, onclick: sumUp }, [
    heading,
    rows.node,
    faultSpot("/clearance"),
    tree.node,
    rest,
    spreader,
    adders,
  ]);
  function draw() {
    rows.draw();
    tree.draw();
    sumUp();
  }
  return { node, draw };
}
