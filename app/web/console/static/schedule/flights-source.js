// Where a draft's flights came from: what was understood of their file, and the rows skipped.

import { el } from "../display/dom.js";
import { count, formatDateTime, number } from "../display/format.js";
import { Table } from "../display/table.js";
import { askHowToRead } from "./reading-dialog.js";
import { withColumnLabels, withControls } from "./reading-options.js";
import { columnName, fieldLabel, howRead } from "./schedule-fields.js";
import { fileButton } from "./uploads.js";

const FIRST_FLIGHTS = 3;
const COMMONEST_REASONS = 4;

/** Gives the form's section as `node`, and the file's `warnings`, with links to their controls. */
export function flightsSource(draft, { open, reopen }) {
  const { file, reading, skipped = [], notes = [], warnings = [] } = draft.schedule ?? {};
  const correct = async (control) => (await askHowToRead(draft, file, { control })) && reopen();
  const node = [
    el("div.row.spread", [
      el(
        "p.source",
        el("strong", count(draft.flights.length, "flight")),
        file && el("small.below", [file.name, reading.table].filter(Boolean).join(", ")),
      ),
      fileButton("Open files…", open, "small"),
    ]),
    file && understood(reading, draft.flights),
    skipped.length > 0 && skippedRows(skipped, reading.skipped_by_reason),
    notes.map((note) => el("small", withControls(note, correct))),
    file &&
      el(
        "button.link",
        { onclick: () => correct(), "data-focus": "correct" },
        "Correct the columns, days or zone…",
      ),
  ];
  return { node, warnings: warnings.map((warning) => withControls(warning, correct)) };
}

function understood({ fields, columns }, flights) {
  const field = (each) => {
    const how = howRead(each);
    const name = columnName(columns[each.column - 1] ?? { number: each.column });
    return el("li", `${fieldLabel(each.field)}: `, el("b", name), how && ` (${how})`);
  };
  const flight = ({ id, origin, destination, departure }) =>
    el("li", el("b", id), [
      origin && destination ? ` ${origin} to ${destination},` : null,
      ` departs ${formatDateTime(departure)} UTC`,
    ]);
  return el("details.understood", { open: true }, el("summary", "What was understood"), [
    el("ul.run-in", { "aria-label": "Columns read" }, fields.filter((f) => f.column).map(field)),
    el("ul", { "aria-label": "First flights" }, flights.slice(0, FIRST_FLIGHTS).map(flight)),
  ]);
}

/** In the table rare reasons come first, or hundreds of cancellations would hide them. */
function skippedRows(skipped, counts) {
  const byReason = [...Map.groupBy(skipped, ({ reason }) => reason).values()];
  const rows = byReason.sort((a, b) => a.length - b.length).flat();
  const columns = [
    { title: "Row", value: ({ row }) => row, numeric: true, className: "narrow" },
    { title: "Reason", value: ({ reason }) => withColumnLabels(reason), className: "wraps" },
  ];
  const table = new Table({ label: "Skipped rows", columns, rows, pageSize: 8 });
  const tally = (each) =>
    el("small.below", `${number(each.rows)} × ${withColumnLabels(each.reason)}`);
  return el("details.skipped", [
    el("summary", `${count(rows.length, "row")} skipped`, [
      counts.slice(0, COMMONEST_REASONS).map(tally),
    ]),
    counts.slice(COMMONEST_REASONS, 50).map(tally),
    table.node,
  ]);
}
