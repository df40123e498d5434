// Picking the job to lay beside another.

import { get } from "../api/api.js";
import { diffLink, go, jobLink, setTitle } from "../browser/address.js";
import { el, fill } from "../display/dom.js";
import { clock, date, nameOf, total } from "../display/format.js";
import { badge, notice } from "../display/panels.js";
import { Table } from "../display/table.js";

const JOBS_A_CALL = 500;

export async function jobPicker(node, job, signal) {
  setTitle(`Compare ${nameOf(job)}`);
  let [jobs, cursor] = [[], null];
  const search = el("input", {
    type: "search",
    placeholder: "Name or id",
    "aria-label": "Search jobs",
    oninput: () => show(),
  });
  const link = (other) => diffLink(job.id, other.id);
  const table = new Table({
    label: "Jobs to compare with",
    pageSize: 20,
    empty: "No other job matches.",
    rowAttributes: () => ({ class: "opens" }),
    columns: [
      {
        title: "Job",
        value: nameOf,
        show: (name, other) => el("a", { href: link(other) }, name),
        className: "wraps job",
      },
      { title: "Id", value: ({ id }) => id.slice(0, 8) },
      { title: "Status", value: ({ status }) => status, show: (status) => badge(status) },
      {
        title: "Expected cost",
        numeric: true,
        value: (other) => (other.status === "succeeded" ? other.progress.expected_cost : null),
        show: total,
      },
      {
        title: "Submitted",
        value: (other) => other.created_at,
        show: (time) => `${date(time)}, ${clock(time)}`,
      },
    ],
  });
  table.node.addEventListener("click", ({ target }) => {
    const chosen = !target.closest("a") && target.closest("tr")?.querySelector("a");
    if (chosen) go(chosen.hash);
  });
  const trouble = el("div");
  function warn(error) {
    if (!error.faults) throw error;
    fill(trouble, notice("bad", error.message));
  }
  const older = el("button", { onclick: () => load().catch(warn) }, "Show older jobs");

  async function load() {
    const page = await get("jobs", { query: { limit: JOBS_A_CALL, cursor }, signal });
    const isNew = ({ id }) => id !== job.id && !jobs.some((known) => known.id === id);
    [jobs, cursor] = [[...jobs, ...page.items.filter(isNew)], page.next];
    older.hidden = !cursor;
    show({ keepPage: true });
  }
  function show(options) {
    const words = search.value.toLowerCase().split(/\s+/);
    const matches = (other) =>
      words.every(
        (word) => other.id.startsWith(word) || nameOf(other).toLowerCase().includes(word),
      );
    table.show(jobs.filter(matches), options);
  }
  await load();
  const own = el("a", { href: jobLink(job.id) }, nameOf(job));
  fill(
    node,
    el("div.page.diff", [
      el("header.title", el("h1", "Compare ", own, " with…")),
      trouble,
      el("section.panel", { "aria-label": "Jobs" }, el("div.toolbar", search), table.node),
      older,
    ]),
  );
  search.focus();
}
