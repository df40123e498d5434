// The list of jobs, with those of a timeline together.

import { call, get, getKeyCarrier, jobPath, pause } from "../api/api.js";
import { diffLink, jobLink, remember, setTitle } from "../browser/address.js";
import { MAX_SEARCH_LENGTH } from "../constants.js";
import { el, fill, focusOn, keepingFocus, patch } from "../display/dom.js";
import {
  capitalised,
  clock,
  date,
  duration,
  formatGapWithTimeout,
  NONE,
  nameOf,
  total,
} from "../display/format.js";
import { badge, notice, panel } from "../display/panels.js";
import { Table } from "../display/table.js";
import { openDialog } from "../forms/dialog.js";
import { stepName } from "./in-force.js";
import { abridged, isAlone, standingBadge } from "./timeline.js";

const JOBS_A_PAGE = 100;
const STEPS_SHOWN = 6;
const SHORT_ID = 8;
const REFRESH = 2000;
const SEARCH_DELAY_MS = 200;

export async function jobsView(node, { query, signal }) {
  setTitle("Jobs");
  let [pages, jobs] = [1, []];
  /** The timelines that are listed whole, by their `root_id`. */
  const unfolded = new Set();
  const pair = pairOfJobs(draw);
  const [trouble, emptyMessage] = [el("div"), el("span")];
  const isOwner = !getKeyCarrier();
  let searchTimer = null;
  const search = el("input", {
    type: "search",
    value: query.get("search"),
    maxlength: MAX_SEARCH_LENGTH,
    placeholder: "Name, comment or id",
    "aria-label": "Search jobs",
    oninput() {
      clearTimeout(searchTimer);
      searchTimer = setTimeout(applySearch, SEARCH_DELAY_MS);
    },
  });
  signal.addEventListener("abort", () => clearTimeout(searchTimer));
  const older = el(
    "button",
    {
      onclick: () => {
        pages += 1;
        refresh();
      },
    },
    "Show older jobs",
  );
  const table = new Table({
    label: "Jobs",
    columns: columns(pair, refresh, isOwner).map((column, n) => withFolds(column, !n && unfolder)),
    pageSize: Number.MAX_SAFE_INTEGER,
    sortable: false,
    empty: emptyMessage,
  });
  const getSearchText = () => search.value.trim();

  function applySearch() {
    pages = 1;
    remember({ search: getSearchText() });
    refresh();
  }
  function draw() {
    pair.show(jobs);
    const start = isOwner && el("a", { href: "#/" }, "Start from an example.");
    fill(emptyMessage, getSearchText() ? "No job matches this search." : ["No jobs yet. ", start]);
    const rows = timelinesOf(jobs).flatMap((steps) =>
      getSearchText() || unfolded.has(steps[0].root_id) ? steps : folded(steps),
    );
    keepingFocus(() => table.show(rows, { keepPage: true }));
  }
  function folded(steps) {
    const wanted = steps.filter((job) => job.in_force || pair.has(job));
    return abridged(steps, STEPS_SHOWN, [steps[0], ...wanted]);
  }
  function unfolder([first, ...rest]) {
    const onclick = () => {
      unfolded.add(first.root_id);
      draw();
      focusOn(first.id);
    };
    const attributes = { onclick, "data-focus": `more-${first.id}` };
    return el("button.link.fold", attributes, `Show ${rest.length + 1} more`);
  }
  async function refresh() {
    try {
      const text = getSearchText();
      const found = await fetchJobs(pages, text, signal);
      if (text !== getSearchText()) return;
      jobs = found.jobs;
      fill(trouble);
      older.hidden = !found.more;
      draw();
    } catch (error) {
      if (error.status === 401 || !error.faults) throw error;
      fill(trouble, notice("bad", error.message));
    }
  }
  await refresh();
  const fresh = el("a.button.small", { href: "#/" }, "New program");
  fill(
    node,
    el(
      "div.page.jobs",
      el("h1.unseen", "Jobs"),
      trouble,
      panel(
        "Jobs, newest first",
        isOwner && el("div.row", pair.node, fresh),
        el("div.toolbar", search),
        table.node,
      ),
      older,
    ),
  );
  for (;;) {
    await pause(REFRESH, signal);
    if (!document.hidden) await refresh();
  }
}

async function fetchJobs(pages, search, signal) {
  const jobs = [];
  let cursor = null;
  for (let page = 0; page < pages && (cursor || !page); page += 1) {
    const answer = await get("jobs", {
      query: { limit: JOBS_A_PAGE, cursor, search: search || null },
      signal,
    });
    jobs.push(...answer.items);
    cursor = answer.next;
  }
  return { jobs, more: Boolean(cursor) };
}

/**
 * Timelines in the order of their newest jobs; within one, oldest first. A job has `from`, its parent,
 * if that is not the job above it.
 */
function timelinesOf(jobs) {
  return [...Map.groupBy(jobs, (job) => job.root_id).values()].map((newestFirst) => {
    const steps = newestFirst.toReversed();
    const byId = new Map(steps.map((job) => [job.id, job]));
    return steps.map((job, n) => {
      const parent = byId.get(job.parent_id);

      return {
        ...job,
        isAlone: isAlone(steps),
        isLater: n > 0,
        from: parent !== steps[n - 1] && parent,
      };
    });
  });
}

/** A row may be a list of jobs that are left out. Only the column with a `fold` shows anything. */
function withFolds({ value, show, ...column }, fold) {
  const cell = (row) => {
    if (Array.isArray(row)) return fold ? fold(row) : "";
    return show ? show(value(row), row) : value(row);
  };
  return { ...column, value: cell };
}

/** The choice of two jobs to lay side by side. Ticking a third unticks the first. */
function pairOfJobs(onChange) {
  let ids = [];
  const node = el("span.row", { role: "status" });
  const has = ({ id }) => ids.includes(id);
  function checkbox(job) {
    const onchange = () => {
      ids = has(job) ? ids.filter((id) => id !== job.id) : [...ids.slice(-1), job.id];
      onChange();
    };
    return el("input", {
      type: "checkbox",
      checked: has(job),
      disabled: job.status !== "succeeded",
      "aria-label": `Compare ${nameOf(job)}, ${job.id.slice(0, SHORT_ID)}`,
      "data-focus": `pick-${job.id}`,
      onchange,
    });
  }
  /** `jobs` are newest first. */
  function show(jobs) {
    ids = ids.filter((id) => jobs.some((job) => job.id === id));
    const [newer, older] = jobs.filter(has);
    const hint = newer ? "Tick one more job" : "Tick two jobs to see them side by side";
    patch(node, [
      older
        ? el("a.button.small.primary", { href: diffLink(older.id, newer.id) }, "Side by side")
        : el("span.muted", hint),
    ]);
  }
  return { node, has, checkbox, show };
}

function columns(pair, refresh, isOwner) {
  const name = (text, job) =>
    el("span.check.job", { class: job.isLater && "later" }, [
      isOwner && pair.checkbox(job),
      el("a", { href: jobLink(job.id), title: text, "data-focus": job.id }, text),
      job.from && el("small", `from ${stepName(job.from)}`),
    ]);
  const took = ({ started_at: from, finished_at: to }) =>
    from && to ? duration(Date.parse(to) - Date.parse(from)) : NONE;
  return [
    { title: "Program", value: nameOf, show: name, className: "name" },
    { title: "Kind", value: (job) => capitalised(job.kind) },
    { title: "Status", value: (job) => badge(job.status) },
    { title: "Standing", value: (job) => (job.isAlone ? "" : (standingBadge(job) ?? "")) },
    {
      title: "Expected cost",
      value: (job) => job.progress.expected_cost,
      show: total,
      numeric: true,
    },
    {
      title: "Gap",
      value: (job) => formatGapWithTimeout(job.progress.gap, job.time_limit_reached),
      numeric: true,
    },
    { title: "Took", value: took, numeric: true },
    {
      title: "Submitted (UTC)",
      value: (job) => `${date(job.created_at)} ${clock(job.created_at)}`,
      numeric: true,
    },
    {
      title: "Id",
      value: (job) => el("span.short-id", { title: job.id }, job.id.slice(0, SHORT_ID)),
    },
    isOwner && {
      title: el("span.unseen", "Action"),
      value: (job) => removal(job, refresh),
      numeric: true,
    },
  ].filter(Boolean);
}

function removal(job, refresh) {
  const succession =
    job.in_force &&
    !job.isAlone &&
    " It is in force, so another plan of its timeline takes its place.";
  const [verb, effect, request] = job.finished_at
    ? [
        "Delete",
        "Its plan is deleted permanently. Revisions made from it are kept.",
        ["DELETE", jobPath(job.id)],
      ]
    : ["Stop", "It ends without a plan.", ["POST", jobPath(job.id, "/cancel")]];
  const onclick = async () => {
    const question = {
      title: `${verb} “${nameOf(job)}”?`,
      action: verb,
      content: el("p", effect, succession),
    };
    if (await openDialog({ ...question, onSubmit: () => call(...request) })) await refresh();
  };
  return el(
    "button.link",
    { onclick, "aria-label": `${verb} ${nameOf(job)}`, "data-focus": `end-${job.id}` },
    verb,
  );
}
