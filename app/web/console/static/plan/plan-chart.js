// The plan's charts, one for each FCA. Each scale suits every outcome, so that it holds still.

import { headroom, loadChart } from "../charts/load-chart.js";
import { el, fill } from "../display/dom.js";
import { number } from "../display/format.js";
import { notice } from "../display/panels.js";
import { fcaName } from "../program/fcas.js";

const BARS = ["primary", "hybrid"];
const UNMARKED =
  "Rounding, or a window that spans two bars, can take an unmarked bar past the line.";
const OVER = "Exempt and committed flights fly even over capacity. ";

export function planCharts(planned) {
  const charts = planned.fcas.map((fca) => fcaChart(planned, fca));
  const failure = el("div", { hidden: true });
  const node = el("div.charts", [failure, charts.map((chart) => chart.node)]);
  /** One answer serves every stage of the plan. Any other clearance has its own. */
  const answers = new WeakMap();
  let [wanted, drawn] = [null, null];

  function figuresFor(outcome) {
    const key = outcome.unlisted ? outcome : planned;
    if (!answers.has(key)) {
      const answer = planned.part("/demand", outcome.unlisted ? outcome.query : {});
      answers.set(key, answer);
      answer.catch(() => answers.delete(key));
    }
    return answers.get(key);
  }
  async function show(outcome) {
    wanted = outcome;
    node.ariaBusy = String(outcome !== drawn);
    if (outcome === drawn) return;
    const answer = await figuresFor(outcome).catch((error) => error);
    if (outcome !== wanted || answer.name === "AbortError") return;
    const failed = answer instanceof Error;
    [drawn, failure.hidden, node.ariaBusy] = [failed ? null : outcome, !failed, "false"];
    fill(failure, failed && notice("warning", "The charts cannot be shown.", [answer.message]));
    for (const [n, chart] of charts.entries()) chart.show(outcome, answer.fcas?.[n]);
  }
  return { node, show };
}

function fcaChart(planned, fca) {
  const title =
    planned.fcas.length > 1 ? `Entries at ${fcaName(fca)}` : "FCA entries by quarter hour";
  const chart = loadChart(title, {
    bars: BARS,
    overKind: "over",
    legend: ["demand", ...BARS],
    hasReserve: Boolean(fca.reserve_rate),
  });
  const [holding, why] = [el("strong"), el("span")];
  chart.node.append(el("small.caption", holding, why, UNMARKED));
  let [fitted, highest] = [null, 0];

  /** Fit the scale to all of an answer's stages. It never shrinks. */
  function fit(figures) {
    fitted = figures;
    const loads = [figures.load, ...figures.scenario_loads];
    const bars = [figures.items.map(({ demand }) => demand), loads.map(({ entries }) => entries)];
    const rates = loads.flatMap((load) => load.rates);
    highest = Math.max(highest, headroom(bars.flat(2), rates));
    const isEverOver = loads.some((load) => load.over_capacity.some(Boolean));
    why.textContent = isEverOver ? OVER : "";
  }
  function show({ time, stage, query, scenario }, figures) {
    if (!figures) return chart.show(null);
    if (figures !== fitted) fit(figures);
    const load = figures.scenario_loads[planned.scenarios.indexOf(scenario)] ?? figures.load;
    const { entries, hybrid_entries: hybrid } = load;
    const demand = figures.items.map((period) => period.demand);
    const series = { demand, primary: entries.map((all, n) => all - hybrid[n]), hybrid };
    const clears = planned.onlyClears || (query.cleared_at && query.fca_id?.includes(fca.id));
    chart.show({
      start: Date.parse(fca.start),
      end: Date.parse(fca.end),
      event: time && { time, text: `${clears ? "Clears " : ""}${planned.clock(time)}` },
      rates: load.rates,
      reserve: figures.reserve_rates,
      series,
      over: load.over_capacity,
      readings: series,
      highest,
    });
    if (!planned.allowsHolding) return;
    const here = stage.holding.find(({ fca_id: id }) => id === (fca.id ?? null));
    holding.textContent = `Holding: ${number(here?.holding_minutes ?? 0)} min, after the entries shown. `;
  }
  return { node: chart.node, show };
}
