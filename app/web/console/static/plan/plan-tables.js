// The plan's other tables: carriers, scenarios, resources, unaffected flights, a revision's changes.

import { jobLink } from "../browser/address.js";
import { carrierLink } from "../carrier/carriers.js";
import { el, fill } from "../display/dom.js";
import { amount, capitalised, MINUTE, number, percent, signed } from "../display/format.js";
import { PagedTable } from "../display/paged-table.js";
import { notice } from "../display/panels.js";
import { figureColumn, Table } from "../display/table.js";
import {
  createDepartureColumn,
  createFlightColumn,
  createSearchInput,
} from "../flights/flight-list.js";

function explained(text, table) {
  return el("div.fills", el("p.toolbar.muted", el("span", text)), table.node);
}

export function carriersPage(planned) {
  const { fairness } = planned.plan;
  const delays = `The longest hold is ${number(fairness.longest_delay_minutes)} min; 95% of flights are held ${number(fairness.p95_delay_minutes)} min or less.`;
  // The rival's costs take a search, so the plan's own figures are shown before them.
  let [savings, worst] = [null, 0];
  const due = (show) => (value) => (savings ? show(value) : "…");
  const ratio = (value) =>
    value === null || value === undefined
      ? null
      : [el("span.meter", { style: { "--share": value / (worst || 1) } }), number(value, 3)];
  const link = (carrier) =>
    carrier === null
      ? "None named"
      : el("a", { href: carrierLink(planned.job.id, carrier), title: carrier }, carrier);
  const rows = () =>
    fairness.carriers
      .map((share, n) => ({ ...share, cost_ratio: null, ...savings?.[n] }))
      .toSorted((a, b) => b.flights - a.flights);
  const table = new Table({
    label: "Carriers",
    rows: rows(),
    columns: [
      { title: "Carrier", value: (row) => row.carrier, show: link, className: "name" },
      figureColumn("Flights", null, "flights"),
      figureColumn("Rerouted", "initially", "reroutes"),
      figureColumn("Held", "expected min", "expected_ground_delay_minutes"),
      figureColumn("Cost", "expected", "expected_cost"),
      figureColumn("Cost", "RBS with reroutes", "rival_expected_cost", due(number)),
      figureColumn("Cost", "RBS alone", "schedule_order_cost"),
      figureColumn("Ratio", "to RBS with reroutes", "cost_ratio", due(ratio)),
    ],
  });
  const ask = el("button.link", { onclick: () => planned.askForSaving() }, "Work out the ratios.");
  const node = explained(
    [
      `A ratio below 1 means that the carrier pays less than under ration by schedule (RBS) with reroutes. ${delays} `,
      ask,
    ],
    table,
  );
  function withSavings(carriers) {
    savings = carriers;
    worst = savings.reduce((most, share) => Math.max(most, share.cost_ratio), 0);
    table.show(rows(), { keepPage: true });
  }
  planned.savingAsked.then(() => ask.remove());
  planned.saving.then(
    ({ carriers, note }) => {
      if (note && carriers.every((each) => each.rival_expected_cost === null)) {
        node.prepend(notice("info", `RBS with reroutes has no proven cost by carrier. ${note}`));
      }
      withSavings(carriers);
    },
    (error) => {
      node.prepend(notice("bad", error.message));
      withSavings([]);
    },
  );
  return node;
}

export function scenariosPage(planned) {
  const tally = (value) => amount(value, 0);
  const rows = planned.outcomes
    .filter(({ unlisted }) => !unlisted)
    .map(({ stage, words }) => ({ ...stage, ...stage.advisory, words }));
  const weather = {
    title: "Weather",
    value: (row) => row.time,
    show: (_, row) => row.words,
    className: "weather",
  };
  // Together they are too wide for the panel.
  const views = {
    "Costs and delays": [
      figureColumn("Probability", null, "probability", (share) => percent(share, 1)),
      figureColumn("Cost", null, "cost"),
      {
        ...figureColumn("Average", "delay, min", "average_delay_minutes", (each) => amount(each)),
        hint: "Ground delay for each flight that is not exempt, delayed or not",
      },
      figureColumn("Longest", "delay, min", "longest_delay_minutes", tally),
      figureColumn("Delayed", "flights", "delayed_flights", tally),
      figureColumn("Rerouted", "flights", "rerouted_flights", tally),
    ],
    "Minutes and recourse": [
      figureColumn("Held", "min", "ground_delay_minutes"),
      figureColumn("Extra air", "min", "extra_air_minutes"),
      planned.allowsHolding && figureColumn("Holding", "min", "holding_minutes", tally),
      figureColumn("Secondary", "flights", "secondary_flights", tally),
      figureColumn("Released", "flights", "released_flights", tally),
      figureColumn("Reverted", "flights", "reverted_flights", tally),
      figureColumn("Hybrid", "flights", "hybrid_flights", tally),
    ].filter(Boolean),
  };
  const view = el(
    "select",
    { "aria-label": "Figures", onchange: () => node.lastChild.replaceWith(table()) },
    Object.keys(views).map((title) => el("option", title)),
  );
  const table = () =>
    new Table({ label: "Scenarios", rows, columns: [weather, ...views[view.value]] }).node;
  const note = el("small", "The expected cost weights each row's cost by its probability.");
  const node = el("div.fills", el("div.toolbar.figure-choice", view, note), table());
  return node;
}

export function resourcesPage(planned) {
  return explained(
    "Rerouted flights that enter each resource, under the initial plan.",
    new Table({
      label: "Resources",
      rows: planned.plan.resources.flatMap(({ resource_id: id, windows }) =>
        windows.map((window) => ({ id, ...window })),
      ),
      columns: [
        { title: "Resource", value: (row) => row.id, className: "name" },
        figureColumn("From", "UTC", "start", planned.clock),
        figureColumn("Entries", null, "initial"),
        figureColumn("Capacity", null, "capacity"),
      ],
    }),
  );
}

export function unaffectedPage(planned) {
  const placeholder = "Flight, carrier, airport or reason";
  const onInput = () => table.ask({ search: search.value.trim() });
  const search = createSearchInput("Search unaffected flights", placeholder, onInput);
  const table = new PagedTable({
    label: "Unaffected flights",
    columns: [
      createFlightColumn(),
      {
        title: "Reason",
        sort: "reason",
        value: (row) => capitalised(row.reason),
        className: "wraps",
      },
    ],
    empty: "No flight matches.",
    load: (query, signal) => planned.part("/unaffected", query, signal),
  });
  table.ask({ search: "" });
  const tally = el("span.muted", `${number(planned.plan.unaffected_flights)} outside the program`);
  return el("div.fills", el("div.toolbar", search, tally), table.node);
}

export function changesPage(planned, openFlight) {
  const side = (title, key) => [
    {
      title: "Route",
      unit: title,
      sort: `${key}.route`,
      value: (row) => row[key]?.route,
      show: (route) => route && capitalised(route),
    },
    createDepartureColumn(planned, key, title),
  ];
  const link = (id, { after }) =>
    after ? el("button.link", { onclick: () => openFlight(id) }, id) : id;
  const moved = ({ before, after }) =>
    before && after ? (Date.parse(after.departure) - Date.parse(before.departure)) / MINUTE : null;
  const parent = planned.job.parent_id
    ? el("a", { href: jobLink(planned.job.parent_id) }, "its parent")
    : "its parent";
  const tally = el("span", "…");
  const table = new PagedTable({
    label: "Changes",
    empty: "Nothing changed.",
    columns: [
      createFlightColumn(link),
      { title: "Change", sort: "change", value: (row) => capitalised(row.change) },
      ...side("before", "before"),
      ...side("now", "after"),
      {
        title: "Moved",
        unit: "min",
        sort: "moved",
        numeric: true,
        value: moved,
        show: (minutes) => signed(minutes),
      },
    ],
    load: (query, signal) => planned.part("/changed-flights", query, signal),
    onPage: (page) => page && fill(tally, number(page.total)),
  });
  table.ask({});
  return explained([tally, " of the flights differ from the initial plan of ", parent, "."], table);
}
