// One job: its progress while it runs, then its plan or why it has none.

import { call, events, get, jobPath, pause } from "../api/api.js";
import { jobLink, setTitle } from "../browser/address.js";
import { convergenceChart } from "../charts/convergence-chart.js";
import { el, fill } from "../display/dom.js";
import { duration, gap, nameOf, total } from "../display/format.js";
import { badge, figure, notice } from "../display/panels.js";
import { formatJobError } from "../forms/field-labels.js";
import { planView } from "../plan/plan-view.js";
import { timeline } from "./timeline.js";

const RECONNECT = 1000;
const PHASES = {
  queued: "Waiting for a worker",
  starting: "Starting",
  lattice: "Listing each flight's choices",
  price: "Pricing the slots",
  integer: "Closing the gap",
  settle: "Polishing the plan",
  verify: "Verifying the plan",
  store: "Storing the plan",
  done: "Loading the plan",
};

export async function jobView(node, { id, query, signal }) {
  let job = await get(jobPath(id), { signal });
  setTitle(nameOf(job));
  if (job.status !== "succeeded") {
    const progressVisit = new AbortController();
    const progress = progressPage(job, AbortSignal.any([signal, progressVisit.signal]));
    fill(node, progress.node);
    while (!job.finished_at) job = await follow(job, progress, signal);
    if (job.status === "succeeded") progressVisit.abort();
  }
  if (job.status === "succeeded") await planView(node, job, query, signal);
}

/** The job as it stands when its stream ends, or is cut by a restart of the service. */
async function follow(job, progress, signal) {
  let latest = job;
  try {
    for await (const event of events(jobPath(job.id, "/events"), signal)) {
      if (!event.status) break;
      latest = event;
      progress.show(latest);
    }
  } catch (error) {
    if (![0, 429].includes(error.status) && !(error.status >= 500)) throw error;
    progress.warn(`${error.message} Trying again.`);
  }
  if (!latest.finished_at) await pause(RECONNECT, signal);
  return latest;
}

function progressPage(first, signal) {
  let job = first;
  let began = Math.min(Date.parse(job.started_at), Date.now());
  const [state, figures, message] = [el("span", { role: "status" }), el("div.figures"), el("div")];
  const chart = convergenceChart();
  const warn = (text) => fill(message, notice("warning", text));
  const stop = () => call("POST", jobPath(job.id, "/cancel")).catch((error) => warn(error.message));
  const cancel = el("button", { onclick: stop }, "Cancel");
  const edit = el("a.button", { href: `#/setup?job=${job.id}` }, "Edit a copy");
  const parent =
    job.parent_id && el("a.button", { href: jobLink(job.parent_id) }, "Back to its parent");

  function elapsed() {
    if (!job.started_at) return 0;
    return job.finished_at
      ? Date.parse(job.finished_at) - Date.parse(job.started_at)
      : Date.now() - began;
  }
  function drawFigures() {
    const { expected_cost: cost, lower_bound: bound, phase } = job.progress;
    fill(figures, [
      figure("Best plan so far", total(cost), "expected cost"),
      figure("Lower bound", total(bound), "no plan can cost less"),
      figure("Gap", gap(job.progress.gap), "between the two"),
      figure("Time", duration(elapsed()), job.finished_at ? "in all" : (PHASES[phase] ?? phase)),
    ]);
    chart.show(elapsed() / 1000, cost, bound);
  }
  function show(latest) {
    if (!job.started_at) began = Date.now();
    if (latest.status !== job.status || !state.firstChild) fill(state, badge(latest.status));
    job = latest;
    cancel.hidden = Boolean(job.finished_at);
    edit.hidden = !job.finished_at;
    for (const live of [figures, chart.node]) {
      live.hidden = Boolean(job.finished_at) && job.status !== "succeeded" && !chart.hasPoints();
    }
    fill(message, outcome(job));
    drawFigures();
    if (job.finished_at) clearInterval(ticking);
  }
  const ticking = setInterval(drawFigures, 250);
  signal.addEventListener("abort", () => clearInterval(ticking));
  show(job);
  const title = el(
    "header.title",
    el("h1", nameOf(job)),
    state,
    el("div.row.actions", parent, edit, cancel),
  );
  const steps = timeline(job, signal, { canSwitch: () => false });
  const node = el("div.page", title, steps, message, figures, chart.node);
  return { node, show, warn };
}

function outcome({ status, error }) {
  if (status === "cancelled") return notice("info", "This job was cancelled, so it has no plan.");
  if (!error) return null;
  const title = error.code === "infeasible" ? "No plan can meet every limit" : "The job failed";
  const flights = error.flight_ids.length > 0 && `Flights: ${error.flight_ids.join(", ")}`;
  return notice("bad", title, [formatJobError(error), flights].filter(Boolean));
}
