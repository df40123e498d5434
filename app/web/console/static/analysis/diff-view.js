// Two jobs side by side. The address names the first; `with` in its query names the second.

import { call, get, jobPath, pause } from "../api/api.js";
import { diffLink, jobLink, setTitle } from "../browser/address.js";
import { el, fill } from "../display/dom.js";
import { gap, nameOf, total } from "../display/format.js";
import { badge, notice } from "../display/panels.js";
import { formatJobError, labelFields } from "../forms/field-labels.js";
import { fcasOf } from "../program/fcas.js";
import { fetchRates } from "../program/scenario-rates.js";
import { changedFlights } from "./diff-flights.js";
import { carriersPanel, figuresPanel, inputsPanel, summary } from "./diff-tables.js";
import { jobPicker } from "./job-picker.js";
import { askWhatIf } from "./what-if-dialog.js";

const RECONNECT = 1000;
const WAIT_SECONDS = 0.5;

export default async function diffView(node, { id, query, signal }) {
  const otherId = query.get("with");
  if (!otherId) return jobPicker(node, await get(jobPath(id), { signal }), signal);
  const jobs = await Promise.all([id, otherId].map((each) => get(jobPath(each), { signal })));
  const [a, b] = jobs;
  setTitle(`${nameOf(a)} beside ${nameOf(b)}`);
  const sides = jobs.map((job, n) => side("AB"[n], job, a, signal));
  const body = el("div.column", el("p.muted", { role: "status" }, "Comparing…"));
  const actions = el("div.row.actions", [
    el("a.button", { href: diffLink(b.id, a.id) }, "Swap sides"),
    el("a.button", { href: diffLink(a.id) }, "Pick another job"),
  ]);
  const title = el("header.title", el("h1", "Side by side"), actions);
  const cards = sides.map((each) => each.node);
  fill(node, el("div.page.diff", title, el("div.sides", cards), body));

  const ask = (filter, until = signal) =>
    get(jobPath(a.id, `/diff/${b.id}`), {
      query: filter,
      signal: AbortSignal.any([signal, until]),
    });
  /** Resolves to whether both jobs had ended. */
  async function draw() {
    const diff = await ask({ limit: 1 });
    fill(body, contents(diff, ask, query));
    return Boolean(diff.a.job.finished_at && diff.b.job.finished_at);
  }
  const [isFinal] = await Promise.all([draw(), ...sides.map((each) => each.follow())]);
  if (!isFinal) await draw();
}

function contents(diff, ask, query) {
  if (!diff.flights)
    return [inputsPanel(diff), (diff.a.figures || diff.b.figures) && figuresPanel(diff)];
  const title = diff.comparable ? null : "The two costs are not comparable";
  const notes = diff.notes.map(({ detail }) => detail);
  return [
    inputsPanel(diff),
    summary(diff),
    notes.length > 0 && notice(diff.comparable ? "info" : "warning", title, notes),
    el("div.abreast", figuresPanel(diff), carriersPanel(diff)),
    changedFlights(diff, ask, query),
  ];
}

/** One job's card. `follow()` keeps it up to date, and resolves once the job has ended. */
function side(letter, first, baseline, signal) {
  const [state, progress, message] = [el("span", { role: "status" }), el("p.muted"), el("div")];
  function warn(error) {
    if (!error.faults) throw error;
    fill(message, notice("warning", error.message));
  }
  async function whatIf() {
    const program = await get(jobPath(first.id, "/program"), { signal });
    const getSteps = await fetchRates(fcasOf(program), program.scenarios ?? []);
    // A second click may have come before the answer to the first.
    if (!document.querySelector("dialog")) await askWhatIf(first, program, getSteps, baseline);
  }
  const cancel = el(
    "button.small",
    { onclick: () => call("POST", jobPath(first.id, "/cancel")).catch(warn) },
    "Cancel",
  );
  const hint = `Change something in ${letter}, and lay the result beside A`;
  const ask = el("button.small", { onclick: () => whatIf().catch(warn), title: hint }, "What if…");
  ask.classList.toggle("primary", letter === "B");

  function show(job) {
    if (state.dataset.status !== job.status) fill(state, badge(job.status));
    state.dataset.status = job.status;
    const { expected_cost: cost, gap: share } = job.progress;
    const best = cost === null ? "No plan yet" : `Best so far ${total(cost)}, gap ${gap(share)}`;
    progress.textContent = job.status === "queued" ? "Waiting for a worker" : best;
    progress.hidden = cancel.hidden = Boolean(job.finished_at);
    const isNew = (text) => job.id !== baseline.id && !baseline.warnings.includes(text);
    const warnings = job.warnings.filter(isNew).map((text) => labelFields(text));
    fill(message, [
      job.error && notice("bad", `${letter} has no plan`, [formatJobError(job.error)]),
      warnings.length > 0 && notice("warning", null, warnings),
    ]);
  }
  async function follow() {
    for (let job = first; !job.finished_at; ) {
      try {
        job = await get(jobPath(job.id), { query: { wait: WAIT_SECONDS }, signal });
        show(job);
      } catch (error) {
        if (error.status !== 0 && !(error.status >= 500)) throw error;
        warn(error);
        await pause(RECONNECT, signal);
      }
    }
  }
  show(first);
  const node = el("section.panel.side-card", { "aria-label": `Job ${letter}` }, [
    el("h2", el("span.letter", letter), el("a", { href: jobLink(first.id) }, nameOf(first))),
    el("div.row", state, el("code", first.id.slice(0, 8)), progress, el("div.row", cancel, ask)),
    message,
  ]);
  return { node, follow };
}
