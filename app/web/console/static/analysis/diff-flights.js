// The flights whose initial dispositions differ between two jobs, a page at a time.

import { jobLink, remember } from "../browser/address.js";
import { isSameCarrier } from "../carrier/carriers.js";
import { el } from "../display/dom.js";
import { amount, capitalised, clock } from "../display/format.js";
import { PagedTable } from "../display/paged-table.js";
import { panel } from "../display/panels.js";
import { routeOf } from "../flights/flight-list.js";
import { difference } from "./diff-tables.js";

const FLIGHTS_A_PAGE = 25;
/** The changes whose own names would mislead between two jobs. */
const RENAMED = {
  added: "Only in B",
  cancelled: "Only in A",
  unaffected: "Not affected in B",
};

/** `ask(filter, signal)` resolves to the diff with that page of flights. `query` is the view's. */
export function changedFlights(diff, ask, query) {
  const names = diff.carriers.map(({ carrier }) => carrier).filter(Boolean);
  const wanted = (name) => isSameCarrier(name, query.get("carrier"));
  const carrier = choice(
    "Carrier",
    "All carriers",
    names.map((name) => [name, name]),
    names.find(wanted),
  );
  const kinds = Object.keys(diff.flights.by_change).map((kind) => [kind, changeInWords(kind)]);
  const change = choice("Change", "All changes", kinds, query.get("change"));
  const table = new PagedTable({
    label: "Flights that change",
    columns: columns(diff),
    pageSize: FLIGHTS_A_PAGE,
    sortable: false,
    empty: "No flight changes.",
    load: async ({ offset, ...filter }, signal) =>
      (await ask({ ...filter, cursor: offset }, signal)).flights,
  });
  const show = () => table.ask({ carrier: carrier.value || null, change: change.value || null });

  function choice(label, all, options, chosen) {
    const option = ([value, words]) => el("option", { value, selected: value === chosen }, words);
    const onchange = () => {
      remember({ carrier: carrier.value, change: change.value });
      show();
    };
    return el("select", { "aria-label": label, onchange }, [["", all], ...options].map(option));
  }
  show();
  const tools = el("div.row", el("small", "Largest first"), names.length > 0 && carrier, change);
  return panel("Flights that change", tools, table.node);
}

function changeInWords(kind) {
  return RENAMED[kind] ?? capitalised(kind);
}

function columns(diff) {
  const side = (unit, key) => [
    { title: "Route", unit, value: (row) => row[key], show: (own) => own && routeOf(own) },
    {
      title: "Departs",
      unit,
      numeric: true,
      value: (row) => clock(row[key]?.departure, (row.a ?? row.b).departure),
    },
    {
      title: "Delay, min",
      unit,
      numeric: true,
      value: (row) => row[key]?.ground_delay_minutes,
      show: (minutes) => amount(minutes, 0),
    },
  ];
  const link = (id, row) => {
    const { job } = row.b ? diff.b : diff.a;
    return el("a", { href: `${jobLink(job.id)}?flight=${encodeURIComponent(id)}` }, id);
  };
  const minutes = (row) => (row ? row.ground_delay_minutes + row.extra_air_minutes : 0);
  return [
    { title: "Flight", value: (row) => row.flight_id, show: link },
    { title: "Carrier", value: (row) => row.carrier },
    { title: "Change", value: (row) => changeInWords(row.change) },
    ...side("in A", "a"),
    ...side("in B", "b"),
    {
      title: "Delay and air, min",
      unit: "B − A",
      hint: "The change in ground delay plus extra minutes in the air",
      numeric: true,
      value: ({ a, b }) => difference(minutes(b) - minutes(a)),
    },
  ];
}
