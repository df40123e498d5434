// What differs between two jobs: their inputs, their figures, and those of each carrier.

import { el } from "../display/dom.js";
import {
  count,
  formatGapWithTimeout,
  listed,
  NONE,
  number,
  percent,
  signed,
  total,
} from "../display/format.js";
import { discloser, figure, panel } from "../display/panels.js";
import { Table } from "../display/table.js";

const INPUTS_A_PAGE = 12;
const CARRIERS_A_PAGE = 13;

/** Each row's words, its value in a plan's figures, and its decimals. */
const FIGURES = [
  ["Expected cost", (plan) => plan.expected_cost, 2],
  ["Lower bound", (plan) => plan.lower_bound, 2],
  ["Expected ground delay, min", (plan) => plan.expected_ground_delay_minutes, 0],
  ["Expected extra air time, min", (plan) => plan.expected_extra_air_minutes, 0],
  ["Expected holding, min", (plan) => plan.expected_holding_minutes, 0],
  ["Expected reroutes", (plan) => plan.expected_reroutes, 1],
  ["Flights affected", (plan) => plan.advisory.flights, 0],
  ["Flights delayed", (plan) => plan.advisory.delayed_flights, 0],
  ["Flights rerouted", (plan) => plan.advisory.rerouted_flights, 0],
  ["Average delay, min", (plan) => plan.advisory.average_delay_minutes, 1],
  ["Longest delay, min", (plan) => plan.advisory.longest_delay_minutes, 0],
];

export function inputsPanel({ inputs: { items, total: all, flights } }) {
  const given = [...items.filter(({ derived }) => !derived), ...flights.items.flatMap(flightRows)];
  const derived = items.filter((each) => each.derived);
  const kinds = ["added", "removed", "changed"].filter((kind) => flights[kind]);
  const isCut = kinds.reduce((sum, kind) => sum + flights[kind], 0) > flights.items.length;
  const followers = derived.length > 0 && inputsTable("Inputs that follow", derived);
  if (followers) followers.hidden = true;
  const remarks = [
    !given.length &&
      (derived.length || flights.derived ? "No other input differs." : "The inputs are the same."),
    all > items.length && `${number(all - items.length)} more inputs differ.`,
    kinds.length > 0 && `Flights: ${listed(kinds.map((k) => `${number(flights[k])} ${k}`))}.`,
    isCut && "Only the first of them are listed.",
    flights.derived > 0 &&
      `For ${count(flights.derived, "flight")}, only what was worked out or issued differs.`,
  ].filter(Boolean);
  const more =
    followers && discloser(`Inputs that follow from others (${derived.length})`, followers);
  return panel("Inputs that differ", null, [
    given.length > 0 && inputsTable("Inputs that differ", given),
    (remarks.length > 0 || more) && el("p.remarks", remarks.join(" "), " ", more),
    followers,
  ]);
}

function flightRows({ flight_id: id, change, differences }) {
  const label = `Flight ${id}`;
  if (change === "added") return [{ label, a_text: "none", b_text: "added" }];
  if (change === "removed") return [{ label, a_text: "given", b_text: "removed" }];
  return differences.map((each) => ({ ...each, label: `${label}: ${each.label}` }));
}

function inputsTable(label, rows) {
  const column = (title, name) => ({ title, value: (row) => row[name], className: "wraps" });
  const columns = [column("Input", "label"), column("A", "a_text"), column("B", "b_text")];
  const { node } = new Table({ label, columns, rows, pageSize: INPUTS_A_PAGE, sortable: false });
  node.classList.add("differing");
  return node;
}

/** B's main figures, each with its change from A. */
export function summary({ a: { figures: a }, b: { figures: b }, ...diff }) {
  const share = a.expected_cost ? diff.cost_difference / a.expected_cost : null;
  const caveat = diff.comparable
    ? diff.within_gaps && share && "within the gaps"
    : "not comparable";
  const from = (before, after, digits = 0) =>
    `from ${number(before, digits)} to ${number(after, digits)}`;
  const change = (label, name, unit, digits) => {
    const [before, after] = [a, b].map(({ advisory }) => advisory[name]);
    return figure(label, changeOf(after - before, digits, unit), from(before, after, digits));
  };
  return el("div.figures", [
    figure(
      "Change in expected cost",
      changeOf(diff.cost_difference, Math.abs(diff.cost_difference) < 1000 ? 2 : 0),
      [
        `from ${total(a.expected_cost)} to ${total(b.expected_cost)}`,
        caveat || (share && `${share > 0 ? "+" : ""}${percent(share, 1)}`),
      ]
        .filter(Boolean)
        .join(", "),
    ),
    change("Change in average delay", "average_delay_minutes", " min", 1),
    change("Change in flights delayed", "delayed_flights"),
    change("Change in flights rerouted", "rerouted_flights"),
    figure("Flights that change", number(diff.flights.total), "in the initial plan"),
  ]);
}

function changeOf(value, digits = 0, unit = "") {
  return Number(value.toFixed(digits)) ? signed(value, digits) + unit : "None";
}

/** A difference with its sign, or a dash if it rounds to nothing. */
export function difference(value, digits = 0) {
  return value === null ? NONE : signed(Number(value.toFixed(digits)), digits);
}

export function figuresPanel({ a: { figures: a, job: jobA }, b: { figures: b, job: jobB } }) {
  const rows = FIGURES.map(([label, of, digits]) => [
    label,
    ...[a, b].map((plan) => number(plan && of(plan), digits)),
    difference(a && b && of(b) - of(a), digits),
  ]);
  const ofBoth = (label, words) => [label, a && words(a, jobA), b && words(b, jobB), null];
  rows.splice(
    2,
    0,
    ofBoth("Gap", (plan, job) => formatGapWithTimeout(plan.gap, job.time_limit_reached)),
    ofBoth("Proven optimal", (plan) => (plan.status === "optimal" ? "Yes" : "No")),
  );
  const columns = ["Figure", "A", "B", "B − A"].map((title, n) => ({
    title,
    numeric: n > 0,
    value: (row) => row[n],
    className: !n && "words",
  }));
  const table = new Table({ label: "Figures", columns, rows, sortable: false });
  return panel(
    "Figures",
    el("small", "Flights and their delays are the initial plan's"),
    table.node,
  );
}

export function carriersPanel({ carriers }) {
  const pair = (title, of, digits) => {
    const own = (side) => (side ? of(side) : 0);
    return {
      title,
      numeric: true,
      value: ({ a, b }) => own(b) - own(a),
      show: (change, { a, b }) => [
        el("span.muted", `${number(a && of(a), digits)} → ${number(b && of(b), digits)}`),
        el("span.shift", difference(change, digits)),
      ],
    };
  };
  const table = new Table({
    label: "By carrier",
    rows: carriers,
    pageSize: CARRIERS_A_PAGE,
    empty: "Neither plan affects a flight.",
    columns: [
      { title: "Carrier", value: (row) => row.carrier ?? "None named" },
      pair("Expected cost", (side) => side.expected_cost, 0),
      pair("Average delay, min", (side) => side.advisory.average_delay_minutes, 1),
      pair("Delayed", (side) => side.advisory.delayed_flights, 0),
      pair("Rerouted", (side) => side.advisory.rerouted_flights, 0),
    ],
  });
  return panel("By carrier", el("small", "A → B, and the change"), table.node);
}
