// What a carrier's changes would do, to look over before they are applied.

import { getKeyCarrier } from "../api/api.js";
import { el } from "../display/dom.js";
import { capitalised, count, NONE, number, signed } from "../display/format.js";
import { figure } from "../display/panels.js";
import { figureColumn, Table } from "../display/table.js";
import { createDepartureColumn } from "../flights/flight-list.js";
import { openDialog } from "../forms/dialog.js";
import { isSameCarrier } from "./carriers.js";

/** `preview` is the service's answer, and `whatIf` a `whatIfChoice`. `apply(signal)` makes it so. */
export function askToApply(planned, carrier, preview, whatIf, apply) {
  const rows = preview.changes.map((change) => {
    const { before, after } = change;
    const owner = preview.carriers[change.flight_id];
    const added = before && after ? after.ground_delay_minutes - before.ground_delay_minutes : null;
    return { ...change, owner, added, isOwn: isSameCarrier(owner, carrier) };
  });
  const [own, others] = [rows.filter((row) => row.isOwn), rows.filter((row) => !row.isOwn)];
  const ownSlots = preview.open_slots.filter((slot) => isSameCarrier(slot.carrier, carrier));
  const cancelled = own.filter(({ change }) => change === "cancelled");
  const held = cancelled.reduce((sum, { before }) => sum + (before?.ground_delay_minutes ?? 0), 0);
  const table = new Table({
    label: "Flights that would change",
    columns: columns(planned),
    rows: [...new Set([...cancelled, ...own, ...others])],
    pageSize: 10,
  });
  return openDialog({
    title: `Preview of the changes for ${carrier}`,
    action: "Apply",
    className: "preview",
    subject: null,
    content: [
      el("div.figures", [
        delayFigure(carrier, own),
        figure(
          "Cancelled",
          count(cancelled.length, "flight"),
          `held ${number(held)} min, not counted as saved`,
        ),
        !getKeyCarrier() && delayFigure("others", others),
        figure("Slots left open", number(ownSlots.length), `that stay ${carrier}'s`),
      ]),
      table.node,
      preview.open_slots.length > 0 && [
        el("h3", "Slots left open"),
        openSlotsTable(planned, preview.open_slots),
      ],
      el("p.muted", "This is only a preview. Apply makes a new plan in the timeline."),
      whatIf.checkbox,
    ],
    onSubmit: apply,
  });
}

/** The change in the ground delay of the flights that still fly. */
function delayFigure(whose, rows) {
  const moved = rows.filter(({ added }) => added !== null);
  const added = moved.reduce((sum, row) => sum + row.added, 0);
  const label = `Delay ${added > 0 ? "added" : "saved"} for ${whose}`;
  // A flight that gives up its alternate for a slot may wait longer, but flies less.
  const air = moved.reduce(
    (sum, { before, after }) => sum + after.extra_air_minutes - before.extra_air_minutes,
    0,
  );
  return figure(label, `${number(Math.abs(added))} min`, [
    `${count(moved.length, "flight")} moved`,
    Math.round(air) !== 0 && `, ${signed(air)} min in the air`,
  ]);
}

function columns(planned) {
  const delay = (key) => ({
    title: "Delay",
    unit: `${key}, min`,
    numeric: true,
    value: (row) => row[key]?.ground_delay_minutes,
    show: (minutes) => number(minutes),
  });
  const routeName = (each) =>
    each && [capitalised(each.route), each.alternate_id].filter(Boolean).join(" ");
  const routes = ({ before, after }) =>
    [...new Set([before, after].map(routeName))].filter(Boolean).join(" → ") || NONE;
  return [
    { title: "Flight", value: (row) => row.flight_id, className: "name" },
    { title: "Carrier", value: (row) => row.owner, className: "name" },
    { title: "Change", value: (row) => capitalised(row.change) },
    createDepartureColumn(planned, "before"),
    createDepartureColumn(planned, "after"),
    delay("before"),
    delay("after"),
    figureColumn("Moved", "min", "added", (minutes) => signed(minutes)),
    { title: "Route", value: routes },
  ];
}

/** `none` is said in place of an empty table. */
export function openSlotsTable(planned, slots, none) {
  if (!slots.length) return el("p.no-slots.muted", none);
  const columns = [
    {
      title: "At FCA",
      hint: "When the slot opens",
      unit: "UTC",
      value: (slot) => slot.time,
      show: planned.clock,
    },
    planned.fcas.length > 1 && { title: "FCA", value: (slot) => slot.fca_id, className: "name" },
    { title: "Owner", value: (slot) => slot.carrier, className: "name" },
    { title: "Given up by", value: (slot) => slot.given_up_by, className: "name" },
  ];
  const table = {
    label: "Open slots",
    columns: columns.filter(Boolean),
    rows: slots,
    pageSize: 6,
  };
  return new Table(table).node;
}
