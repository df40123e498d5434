// Reading a schedule, and the form that corrects how it is read.

import { post } from "../api/api.js";
import { SCHEDULE_FIELDS } from "../constants.js";
import { el, fill, focusOn } from "../display/dom.js";
import { notice } from "../display/panels.js";
import { openDialog } from "../forms/dialog.js";
import { Fields } from "../forms/fields.js";
import { controlFor, formatScheduleError, OPTIONS, withControls } from "./reading-options.js";
import { columnName, fieldLabel, howRead, MAIN_FIELDS } from "./schedule-fields.js";

/** The choice of column that leaves a field unread. */
const UNREAD = "-";

/**
 * Resolves to whether the file was read. The user is asked how to read it if the service refuses it,
 * or if it replaces a file of the same name whose reading options may still apply.
 */
export async function takeSchedule(draft, file, signal) {
  const { file: previousFile, options } = draft.schedule ?? {};
  if (previousFile?.name === file.name && Object.keys(options).length) {
    return askHowToRead(draft, file, {});
  }
  try {
    await readSchedule(draft, { file, options: {}, columns: [] }, signal);
    return true;
  } catch (error) {
    if (!isAboutTheFile(error)) throw error;
    return askHowToRead(draft, file, { refusal: error.problem });
  }
}

/**
 * Ask how to read a schedule, and read it. Resolves to whether it was read. `refusal` is the
 * service's problem with the file, if it had one, and `control` is the one to start at.
 */
export function askHowToRead(draft, file, { refusal, control }) {
  const last = refusal ? { options: {} } : draft.schedule;
  const options = structuredClone(last.options);
  // An arrival board does not name its airport, which is most likely the one that is metered.
  if (refusal?.option === "destination") {
    options.destination = draft.fcas.find((fca) => fca.airport)?.airport;
  }
  const fields = new Fields(options, {});
  const mapping = columnMapping(fields, last.reading);
  const messages = el("div.notices");

  function goTo(name) {
    if (name.startsWith("/column/")) mapping.offer(name.slice("/column/".length));
    focusOn(name);
  }
  function showRefusal({ errors: [{ params }], columns }) {
    fill(messages, notice("bad", null, [formatScheduleError(params, goTo)]));
    mapping.showColumns(columns);
    const name = controlFor(params);
    if (name) goTo(name);
  }
  const read = openDialog({
    title: `How to read ${file.name}`,
    action: last.reading ? "Read again" : "Read",
    className: "how-to-read",
    content: [messages, el("div.halves", mapping.node, optionFields(fields))],
    async onSubmit(signal) {
      try {
        await readSchedule(draft, { file, options, columns: mapping.columns() }, signal);
      } catch (error) {
        for (const fault of error.faults ?? []) fault.pointer = fault.pointer.replace("/query", "");
        if (!isAboutTheFile(error)) throw error;
        showRefusal(error.problem);
        return false;
      }
    },
  });
  if (refusal) showRefusal(refusal);
  else if (last.warnings.length) {
    const lines = last.warnings.map((warning) => withControls(warning, goTo));
    fill(messages, notice("warning", null, lines));
  }
  if (control) goTo(control);
  return read;
}

/** A file with too many flights is refused with 413, and choosing a day gets past that. */
function isAboutTheFile({ status, problem }) {
  const code = problem?.errors?.[0].code;
  return code === "invalid_schedule" || (status === 413 && Boolean(problem.option));
}

/** `columns` are the file's, as far as they are known. */
async function readSchedule(draft, { file, options, columns }, signal) {
  const column = Object.entries(options.column ?? {}).map(([field, choice]) => {
    if (choice === UNREAD) return `${field}=`;
    const isTime = field === "departure" || field === "arrival";
    return `${field}=${(isTime && heading(columns, Number(choice), options)) || choice}`;
  });
  const read = (added) => {
    const airport = [...added, ...(options.airport ?? [])];
    return post("schedules", file, { query: { ...options, column, airport }, signal });
  };
  let answer = await read([]);
  // Naming all of the request's airports at first would bring a warning for each that is unused.
  const reasons = [...new Set(answer.skipped.map(({ reason }) => reason))].join();
  const missed = draft.ownAirports.filter((code) => reasons.includes(`'${code}'`));
  if (missed.length) answer = await read(missed);
  draft.setSchedule({ file, options, ...answer });
}

/**
 * The name of a column of times, if it is surely a heading and not a first flight's time. Mapping
 * by that name tells the service that the row is a header, which numbers alone do not.
 */
function heading(columns, number, { encoding }) {
  const name = columns[number - 1]?.name ?? "";
  const namesakes = columns.filter((each) => each.name.toLowerCase() === name.toLowerCase());
  const mayChange = encoding && /\P{ASCII}/u.test(name);
  return namesakes.length === 1 && !mayChange && !/[\d…]/.test(name) && name;
}

function optionFields(fields) {
  const field = ([name, { kind, label, rare, ...rest }]) =>
    fields[kind](`/${name}`, label, kind === "checkbox" ? false : rest);
  const { usual, rare } = Object.groupBy(Object.entries(OPTIONS), ([, option]) =>
    option.rare ? "rare" : "usual",
  );
  const open = rare.some(([name]) => fields.get(`/${name}`) !== undefined);
  return el("div.stack", [
    el("h3", "Days, times and airports"),
    el("div.pair", usual.map(field)),
    el("details.more", { open }, el("summary", "Formats and codes"), [
      el("div.pair", rare.map(field)),
    ]),
  ]);
}

/** A choice of column for each field. `reading` is what was understood last, if anything was. */
function columnMapping(fields, reading) {
  const understood = new Map(reading?.fields.map((each) => [each.field, each]));
  const isMapped = (field) => fields.get(`/column/${field}`) !== undefined;
  const isRead = (field) => understood.get(field)?.column;
  const offered = new Set([
    ...MAIN_FIELDS,
    ...SCHEDULE_FIELDS.filter((f) => isRead(f) || isMapped(f)),
  ]);
  const node = el("div.stack.mapping", { role: "group", "aria-label": "Columns" });
  let columns = reading?.columns ?? [];

  function row(field) {
    const [pointer, label] = [`/column/${field}`, fieldLabel(field)];
    if (!columns.length) return fields.text(pointer, label, { placeholder: "name or number" });
    const isAutomatic = reading && !isMapped(field);
    const found = isAutomatic && columns.find(({ number }) => number === isRead(field));
    const choices = Object.fromEntries(columns.map((each) => [each.number, withExamples(each)]));
    const placeholder = found ? withExamples(found) : isAutomatic ? "None found" : undefined;
    const choice = fields.choice(pointer, label, {
      choices: { ...choices, [UNREAD]: "Do not read" },
      placeholder,
    });
    const how = isRead(field) && howRead(understood.get(field));
    const note = el("small", how ? `Read as ${how}` : null);
    choice.addEventListener("change", () => note.remove());
    choice.append(note);
    return choice;
  }
  function draw() {
    const onchange = ({ target: { value } }) => {
      offer(value);
      focusOn(`/column/${value}`);
    };
    const others = SCHEDULE_FIELDS.filter((field) => !offered.has(field));
    const more = el("select", { "aria-label": "Another field", onchange }, [
      el("option", { value: "" }, "Another field…"),
      others.sort().map((value) => el("option", { value }, fieldLabel(value))),
    ]);
    fill(node, el("h3", "Columns"), [...offered].map(row), more);
  }
  function offer(field) {
    offered.add(field);
    draw();
  }
  function showColumns(latest) {
    if (latest?.length) columns = latest;
    draw();
  }
  draw();
  return { node, offer, showColumns, columns: () => columns };
}

function withExamples(column) {
  return `${columnName(column)}: ${column.examples.join(", ") || "empty"}`;
}
