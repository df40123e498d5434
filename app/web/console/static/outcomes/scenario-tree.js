// The plan's scenarios as a tree to choose from.

import { el, uniqueId } from "../display/dom.js";
import { amount, number, percent } from "../display/format.js";
import { treeOf } from "../program/scenario-rates.js";
import { anyTimeSlider } from "./any-time-slider.js";

export function scenarioTree(planned, onChoose) {
  const name = uniqueId();
  const radios = new Map();

  function row(outcome, depth) {
    const { id, probability, cost, holding_minutes: holding } = outcome.stage;
    const radio = el("input", { type: "radio", name, onchange: () => onChoose(outcome) });
    radios.set(outcome, radio);
    const words = depth ? outcome.words : `${outcome.words}: the initial plan`;
    const addsToWords = id && !words.toLowerCase().includes(id.replace(/ \d+$/, ""));
    return el("label.outcome-row", [
      el("span.words", { class: depth && "follows", style: { "--depth": depth }, title: words }, [
        radio,
        el("span", words, addsToWords && el("small", ` ${id}`)),
      ]),
      el("span", percent(probability, 1)),
      el("span", number(cost)),
      planned.allowsHolding && el("span", amount(holding, 0)),
    ]);
  }
  const rowsOf = (nodes, depth) =>
    nodes.map(({ scenario, children }) => [
      row(
        planned.outcomes.find((each) => each.scenario === scenario),
        depth,
      ),
      rowsOf(children, depth + 1),
    ]);
  const titles = ["Scenario", "Probability", "Cost", planned.allowsHolding && "Holding, min"];
  const tree = el("div.tree", { role: "radiogroup", "aria-label": "Scenarios" }, [
    el(
      "div.outcome-row.titles",
      { "aria-hidden": "true" },
      titles.map((title) => title && el("span", title)),
    ),
    row(planned.lasting, 0),
    rowsOf(treeOf(planned.scenarios), 1),
  ]);
  const slider = anyTimeSlider(planned, onChoose);
  return {
    node: [tree, slider.node],
    invitation: () => (planned.scenarios.length ? "Choose a scenario to see its recourse" : ""),
    show(outcome) {
      for (const [each, radio] of radios) radio.checked = each === outcome;
      slider.show(outcome);
    },
  };
}
