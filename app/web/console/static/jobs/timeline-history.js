// What each step of a timeline recorded, who made it, and when its plan was in force.

import { el } from "../display/dom.js";
import { capitalised, formatDateTime, formatZuluTime, NONE } from "../display/format.js";
import { Table } from "../display/table.js";
import { stepName } from "./in-force.js";

const STEPS_PER_PAGE = 8;

/** One line about `job`. `history` is that of GET /timeline. */
export function describeStep(job, history) {
  const periods = formatPeriods(job, history);
  return [
    job.summary && el("b", job.summary),
    job.comment && el("q", job.comment),
    job.created_by && el("span", `By ${job.created_by}.`),
    periods.length > 0 && el("span", `In force ${periods.join("; ")}.`),
  ].flatMap((part) => (part ? [part, " "] : []));
}

/** A table of every step, newest first. `show(timeline)` takes the response of GET /timeline. */
export function createHistoryTable(linkTo) {
  const createColumn = (title, value) => ({
    title,
    value: (job) => value(job) || NONE,
    className: "wraps",
  });
  const getStanding = (job) =>
    job.status === "succeeded" ? job.what_if && "What-if" : capitalised(job.status);
  const table = new Table({
    label: "History",
    pageSize: STEPS_PER_PAGE,
    sortable: false,
    columns: [
      createColumn("Step", (job) => el("a", { href: linkTo(job) }, stepName(job))),
      { title: "Time", value: ({ planning_time: time }) => (time ? formatZuluTime(time) : NONE) },
      createColumn("Recorded", (job) => job.summary),
      createColumn("Comment", (job) => job.comment),
      createColumn("By", (job) => job.created_by),
      createColumn(
        "In force (UTC)",
        (job) => capitalised(job.periods.join("; ")) || getStanding(job),
      ),
    ],
  });
  function show({ items, history }) {
    const rows = items.map((job) => ({ ...job, periods: formatPeriods(job, history) }));
    table.show(rows.reverse(), { keepPage: true });
  }
  return { node: table.node, show };
}

function formatPeriods(job, history) {
  const formatPeriod = ({ time, until, cause, created_by: keyName }) => {
    const [start, end] = [time, until].map((each) => each && formatDateTime(each));
    const span = end ? `from ${start} to ${end.replace(start.slice(0, 11), "")}` : `since ${start}`;
    return cause === "put_in_force" && keyName ? `${span}, put in force by ${keyName}` : span;
  };
  return history.filter((period) => period.job_id === job.id).map(formatPeriod);
}
