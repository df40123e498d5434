// The comparison with other ways of planning. It takes several solves, so only a click starts it.

import { call, jobPath, pause } from "../api/api.js";
import { el, fill } from "../display/dom.js";
import { number, percent, total } from "../display/format.js";
import { figure, notice } from "../display/panels.js";
import { figureColumn, Table } from "../display/table.js";

const POLL = 700;

export function comparisonPage(planned, signal) {
  const node = el("div.fills", { tabindex: -1, "aria-live": "polite" });
  const path = jobPath(planned.job.id, "/comparison");

  function offer(error) {
    fill(
      node,
      el("div.empty", [
        error && notice("bad", error.message),
        el(
          "p",
          "Compare this plan with ration by schedule and by distance, with planning as if the weather will last, and with perfect foresight.",
        ),
        el(
          "p.muted",
          "Each of them is solved and given its best recourse, so this takes several times as long as the plan did.",
        ),
        el(
          "button.primary",
          { onclick: () => follow({ start: true, afresh: error?.status === 409 }) },
          "Compare",
        ),
      ]),
    );
  }
  /** Show the comparison as it stands, until it has ended. */
  async function follow({ start, afresh }) {
    const stopping = new AbortController();
    const until = AbortSignal.any([signal, stopping.signal]);
    const stop = () => {
      stopping.abort();
      node.focus();
      call("DELETE", path).then(() => offer(), offer);
    };
    const solving = el("div.empty", [
      el("p.muted", "Solving the other plans…"),
      el("button", { onclick: stop }, "Stop"),
    ]);
    if (start) fill(node, solving).focus();
    try {
      if (afresh) await call("DELETE", path);
      for (let query = { start }; ; query = { start: false }) {
        const response = await call("GET", path, { query, signal: until });
        if (response.status === 204) return offer();
        const answer = await response.json();
        if (answer.status === "succeeded") return fill(node, result(planned, answer));
        if (!solving.parentNode) fill(node, solving);
        await pause(POLL, until);
      }
    } catch (error) {
      if (!until.aborted) offer(error);
    }
  }
  fill(node, el("p.waiting.muted", "Loading…"));
  follow({ start: false });
  return node;
}

function result(planned, answer) {
  const { plans, saving_parts: parts, lower_bound_fields: boundedFields } = answer;
  const dearest = Math.max(...plans.map((plan) => plan.expected_cost)) || 1;
  const cost = (value) =>
    value === null
      ? null
      : [el("span.meter", { style: { "--share": value / dearest } }), number(value)];
  const label = (text, { note, status }) => [
    text,
    status === "feasible" && el("small.below", "Time limit reached."),
    note && el("small.below", note),
  ];
  const table = new Table({
    label: "Comparison",
    rows: plans.toSorted((a, b) => (a.expected_cost ?? Infinity) - (b.expected_cost ?? Infinity)),
    rowAttributes: ({ name }) => ({ "aria-current": name === "this_plan" && "true" }),
    columns: [
      { title: "Plan", value: (plan) => plan.label, show: label, className: "wraps" },
      figureColumn("Cost", "expected", "expected_cost", cost),
      boundedFields.length > 0 && figureColumn("Cost", "lower bound", "lower_bound"),
      figureColumn("Held", "expected min", "expected_ground_delay_minutes"),
      figureColumn("Extra air", "expected min", "expected_extra_air_minutes"),
      planned.allowsHolding && figureColumn("Holding", "expected min", "expected_holding_minutes"),
      figureColumn("Rerouted", "initially", "reroutes"),
    ].filter(Boolean),
  });
  const formatValue = (field, value) =>
    value !== null && boundedFields.includes(field) ? `≥ ${total(value)}` : total(value);
  const buildValueFigure = (title, field, caption) => {
    const reason = boundedFields.includes(field) ? "none is proven" : "not computed";
    const value = answer[field];
    return figure(title, formatValue(field, value), value === null ? reason : caption);
  };
  const formatPart = (name) => formatValue("saving_parts", parts[name]);
  // A ratio of two lower bounds is not a bound, so only exact parts get a share.
  const buildPartFigure = (title, name) =>
    figure(
      title,
      formatPart(name),
      !boundedFields.includes("saving_parts") && shareOf(parts, name),
    );
  return el("div.scroller.comparison", [
    parts && [
      el("h3", `The saving of ${formatPart("total")} against ration by schedule with reroutes`),
      el("div.figures", [
        buildPartFigure("Choosing who reroutes", "choosing_who_reroutes"),
        buildPartFigure("Hybrids", "hybrids"),
        buildPartFigure("Planning for uncertainty", "planning_for_uncertainty"),
      ]),
    ],
    table.node,
    el("div.figures", [
      !parts &&
        buildValueFigure(
          "Value of planning for uncertainty",
          "value_of_planning_for_uncertainty",
          "saved against assuming that the weather lasts",
        ),
      planned.fcas.length > 1 &&
        buildValueFigure(
          "Value of planning the FCAs together",
          "value_of_planning_together",
          "saved against planning each alone",
        ),
      buildValueFigure(
        "Value of a perfect forecast",
        "value_of_perfect_forecast",
        "more could be saved by knowing the weather",
      ),
    ]),
  ]);
}

function shareOf(parts, name) {
  return parts.total > 0 && `${percent(parts[name] / parts.total)} of the saving`;
}
