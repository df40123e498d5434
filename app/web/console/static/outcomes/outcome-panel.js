// The panel in which an outcome is chosen. Its heading has that outcome's cost, delays and changes.

import { el, fill } from "../display/dom.js";
import { number, percent, total } from "../display/format.js";
import { marked, panel } from "../display/panels.js";

/** How a flight can differ from the initial plan: each kind, and what it means. */
const CHANGES = {
  released: "Held flights that get an earlier slot",
  reverted: "Rerouted flights, not yet airborne, put back on their primary route",
  hybrid: "Rerouted flights that turn off their alternate onto a shorter way",
  delayed: "Flights that leave later on the same route",
  rerouted: "Flights that get another alternate",
};
// The line above the counts has all the flights that are delayed or rerouted.
const WORDS = { delayed: "delayed further", rerouted: "newly rerouted" };
const GAINS = ["released", "reverted", "hybrid"];

/**
 * `chooser` has a `node`, `show(outcome)` and the `invitation` to use it. `onPick(filter)` follows
 * a click on a count, with the flight list's filter for those flights.
 */
export function outcomePanel(planned, chooser, onPick) {
  const summary = el("span.outcome.below");
  const counts = el("div.row.counts");
  const advisory = el("p.advisory.muted");

  function show(outcome) {
    chooser.show(outcome);
    const { stage, words } = outcome;
    const saved = 1 - stage.cost / planned.plan.initial.cost || 0;
    const than = planned.onlyClears ? "if it lasts" : "the initial plan";
    const difference = `${percent(Math.abs(saved))} ${saved < 0 ? "more" : "less"} than ${than}`;
    const isInitial = outcome === planned.lasting;
    const against =
      Number.isFinite(saved) && `, ${isInitial ? "under the initial plan" : difference}`;
    fill(summary, el("strong", words), ": costs ", el("strong", total(stage.cost)), [
      el("span.muted", against),
    ]);
    fill(advisory, advisoryInWords(stage.advisory));
    const changed = { ...stage.change_counts, hybrid: stage.change_counts.diverted };
    const button = ([change, title]) =>
      (changed[change] > 0 || (planned.onlyClears && GAINS.includes(change))) &&
      el(
        "button.small",
        { title, onclick: () => onPick(change === "rerouted" ? "newly-rerouted" : change) },
        marked(change, [el("b", number(changed[change])), ` ${WORDS[change] ?? change}`]),
      );
    fill(
      counts,
      isInitial ? el("span.muted", chooser.invitation()) : Object.entries(CHANGES).map(button),
    );
  }

  const node = panel(summary, [advisory, counts], chooser.node);
  node.classList.add("clearance");
  node.classList.toggle("with-tree", !planned.onlyClears);
  return { node, show };
}

function advisoryInWords(figures) {
  const bold = (value, digits) => el("b", number(value, digits));
  return [
    ["Average delay ", bold(figures.average_delay_minutes, 1), " min, "],
    ["longest ", bold(figures.longest_delay_minutes), " min · "],
    [bold(figures.delayed_flights), " delayed, ", bold(figures.rerouted_flights), " rerouted"],
  ];
}
