// The part of a revision that says what came true, and gives a new forecast.

import { el, fill } from "../display/dom.js";
import { checklist, momentOf } from "../forms/fields.js";
import { faultSpot } from "../forms/validation-errors.js";
import { fcaName } from "../program/fcas.js";
import { forecastEditor } from "../program/forecast-editor.js";
import {
  clearedRate,
  isClearance,
  lineage,
  overlaid,
  parentOf,
} from "../program/scenario-rates.js";

/** The fields of a revision's body that record an outcome of the plan's page as having come true. */
export function eventOf({ query }) {
  return {
    scenario: query.scenario,
    cleared_at: query.cleared_at,
    cleared_rate: query.cleared_rate === undefined ? undefined : Number(query.cleared_rate),
    cleared_fcas: query.fca_id,
  };
}

/** What identifies the scenario of `body` in any plan of the timeline; each plan has its own numbers. */
export function identifyScenario(planned, body) {
  const outcome = planned.outcomes.find(
    (each) => each.scenario && each.query.scenario === body.scenario,
  );
  if (!outcome) return undefined;
  const { id, time, rates, after } = outcome.scenario;
  const isPlainClearance = isClearance(outcome.scenario) && !after;
  return {
    key: JSON.stringify(id ?? [time, rates, after]),
    time,
    isPlainClearance,
    words: outcome.words,
  };
}

/**
 * The fields of a body that record, in this plan, the scenario that `identifyScenario` gave for
 * another. Null if it cannot be recorded here.
 */
export function translateScenario(planned, { key, time, isPlainClearance }) {
  const outcome = planned.outcomes.find(
    ({ query }) => identifyScenario(planned, query)?.key === key,
  );
  if (outcome) return eventOf(outcome);
  return isPlainClearance ? eventOf({ query: { cleared_at: time } }) : null;
}

/**
 * The choice of what came true, which starts as the body of `fields` has it. `line()` gives the
 * scenarios that did, earliest first, `time()` when the last did, and `getSteps(fca)` the rates then.
 */
export function whatCameTrue(planned, fields, onChange) {
  const body = fields.document;
  const outcomes = planned.outcomes.filter(({ scenario }) => scenario);
  const wordsOf = (scenario) => outcomes.find((each) => each.scenario === scenario).words;
  const option = ({ scenario }, value) =>
    el("option", { value }, lineage(planned.scenarios, scenario).map(wordsOf).join(" → "));
  const select = el("select", [
    el("option", { value: "nothing" }, "No scenario has come true"),
    outcomes.map(option),
    el("option", { value: "cleared" }, "It has cleared at another time…"),
  ]);
  const clearance = el("div.stack");
  const choice = checklist("Where", planned.fcas, fcaName, () => {
    body.cleared_fcas = planned.idsIfSome(choice.chosen());
    onChange();
  });

  function choose({ cleared_at: time, cleared_rate: rate } = {}) {
    const cleared = select.value === "cleared";
    Object.assign(body, {
      scenario: outcomes[select.value]?.query.scenario,
      cleared_at: time,
      cleared_rate: rate,
      cleared_fcas: cleared ? planned.idsIfSome(choice.chosen()) : undefined,
    });
    clearance.hidden = !cleared;
    fill(
      clearance,
      cleared && [
        el("div.pair", [
          fields.time("/cleared_at", "Cleared at", {
            required: true,
            placeholder: "such as 1937Z",
          }),
          fields.number("/cleared_rate", "Entries allowed from then", {
            unit: "an hour",
            placeholder: "the cleared rate",
          }),
        ]),
        planned.fcas.length > 1 && choice.node,
        faultSpot("/cleared_fcas"),
      ],
    );
  }
  const line = () => lineage(planned.scenarios, outcomes[select.value]?.scenario);
  function getSteps(fca) {
    const steps = planned.getSteps(fca, line().at(-1));
    const from = Math.max(momentOf(body.cleared_at), momentOf(fca.start));
    const isCleared = from < momentOf(fca.end) && choice.chosen().includes(fca);
    return overlaid(
      steps,
      isCleared ? [{ from, rate: body.cleared_rate ?? clearedRate(fca) }] : [],
    );
  }
  const named = outcomes.findIndex(({ query }) => query.scenario === body.scenario);
  if (named >= 0) select.value = named;
  if (body.cleared_at) select.value = "cleared";
  choice.choose(({ id }) => body.cleared_fcas?.includes(id) ?? true);
  choose(body.cleared_at && body);
  select.addEventListener("change", () => {
    choose();
    onChange();
  });
  const label = el("label.field", el("span", "What came true"), select);
  return {
    node: [el("div", label, faultSpot("/scenario", select)), clearance],
    line,
    getSteps,
    time: () => momentOf(body.cleared_at ?? line().at(-1)?.time),
  };
}

/**
 * An `opener` that starts a new forecast, in `node`, from what is left of the plan's. `program` is
 * for the forecast's editor. `dropIfUnedited` goes back to the plan's, unless the user has edited it.
 */
export function newForecast(planned, fields, program, line, now) {
  const body = fields.document;
  const node = el("div.stack");
  const opener = el("button.link", { onclick: start }, "Give a new forecast");
  const serializeForecast = () => JSON.stringify([body.clearance, body.scenarios]);
  let prefilledJson = null;
  const keepOld = () => {
    drop();
    opener.focus();
  };

  function draw() {
    node.hidden = !body.clearance && !body.scenarios;
    opener.hidden = !node.hidden;
    if (node.hidden) return fill(node);
    const undo = el("button.link", { onclick: keepOld }, "Keep the plan's forecast");
    fill(
      node,
      el("div.row.spread", el("h3", "Forecast"), undo),
      forecastEditor(fields, program).node,
    );
  }
  function start() {
    const left = body.cleared_at ? [] : remaining(planned, line().at(-1), now());
    const isPlain = (each) => planned.request.clearance.includes(each.original);
    const bare = ({ original, ...scenario }) => scenario;
    body.clearance = left.filter(isPlain).map(bare);
    body.scenarios = left.filter((each) => !isPlain(each)).map(bare);
    prefilledJson = serializeForecast();
    draw();
    node.lastChild.querySelector("input, button").focus();
  }
  function drop() {
    delete body.clearance;
    delete body.scenarios;
    draw();
  }
  function dropIfUnedited() {
    if (serializeForecast() === prefilledJson) drop();
    else draw();
  }
  draw();
  return { node, opener, draw, dropIfUnedited };
}

/**
 * Copies of the scenarios that may still come at `now`, once `root` has, with their probabilities
 * given that. Each has its `original`.
 */
function remaining({ scenarios, plan }, root, now) {
  const isOpen = (scenario) => {
    const line = lineage(scenarios, scenario);
    const next = line[line.indexOf(root) + 1];
    return (!root || line.includes(root)) && Date.parse(next?.time) >= now;
  };
  const open = scenarios.filter(isOpen);
  const all = open.reduce(
    (sum, each) => sum + each.probability,
    (root ?? plan.initial).probability,
  );
  return open.map((original) => {
    const copy = structuredClone(original);
    if (parentOf(scenarios, original) === root) delete copy.after;
    const probability = all > 0 ? Math.floor((1000 * copy.probability) / all + 1e-9) / 1000 : 0;
    return { ...copy, probability, original };
  });
}
