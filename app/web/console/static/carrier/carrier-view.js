// One carrier's part of a plan: its figures, flights and files, and the changes that it can make.

import { get, getKeyCarrier, jobPath } from "../api/api.js";
import { jobLink, remember, setTitle } from "../browser/address.js";
import { el, fill } from "../display/dom.js";
import { count, nameOf } from "../display/format.js";
import { badge, notice, panel } from "../display/panels.js";
import { formatJobError, labelFields } from "../forms/field-labels.js";
import { loadTimeline } from "../jobs/in-force.js";
import { timeline } from "../jobs/timeline.js";
import { downloadFile } from "../plan/download-dialog.js";
import { createOffScheduleNotice } from "../plan/flight-update-notes.js";
import { PlannedJob } from "../plan/planned-job.js";
import { askForRevision, isRevisionRequested } from "../revision/revision-dialog.js";
import { carrierChanges } from "./carrier-changes.js";
import { carrierFlights } from "./carrier-flights.js";
import { carrierLink, carriersOf, isSameCarrier, noteCarrier } from "./carriers.js";

const WAIT_SECONDS = 10;
const FILES = { "slots.txt": "Slot list", "plan.csv": "CSV", "plan.xlsx": "Workbook" };

export default async function carrierView(node, { id, query, signal }) {
  const keyCarrier = getKeyCarrier();
  const asked = keyCarrier ?? query.get("carrier")?.trim();
  let job = await get(jobPath(id), { signal });
  let [changes, isLoading] = [null, true];
  const steps = timeline(job, signal, {
    linkTo: (each) => carrierLink(each.id, asked),
    canSwitch: () => !isLoading && !changes?.isPrepared(),
  });
  addEventListener("timelinechange", ({ detail }) => changes?.whatIf.follow(detail), { signal });
  const show = (heading, tools, ...content) => {
    const whole = !keyCarrier && el("a.button", { href: jobLink(job.id) }, "Whole plan");
    const title = el("header.title", el("h1", heading), el("div.row.actions", tools, whole));
    setTitle(heading);
    fill(node, el("div.carrier-view", title, steps, content));
  };

  while (!job.finished_at) {
    show(nameOf(job), badge(job.status), el("p.waiting", { role: "status" }, "Planning…"));
    job = await get(jobPath(job.id), { query: { wait: WAIT_SECONDS }, signal });
  }
  if (job.status !== "succeeded") return show(nameOf(job), null, whyNoPlan(job, asked));

  const [planned, jobs] = await Promise.all([
    PlannedJob.load(job, signal),
    loadTimeline(job, signal),
  ]);
  // A carrier that has cancelled its last flight in the program still has its open slots.
  const known = [...planned.plan.carriers, ...planned.plan.open_slots.map((slot) => slot.carrier)];
  const carrier = asked && known.find((name) => isSameCarrier(name, asked));
  const reportFlights = () => askForRevision(planned, planned.lasting);
  const reportButton = keyCarrier && el("button", { onclick: reportFlights }, "Report flights…");
  if (carrier)
    changes = await carrierChanges(planned, carrier, jobs, () => flights.redraw(), signal);
  isLoading = false;
  if (keyCarrier && isRevisionRequested()) reportFlights();
  if (!carrier) {
    const noFlights = notice("info", `${keyCarrier} has no flight in this program.`);
    return show(
      nameOf(job),
      reportButton,
      keyCarrier ? noFlights : choiceOfCarrier(planned, asked),
    );
  }
  remember({ carrier });
  noteCarrier(carrier);

  const flights = carrierFlights(planned, carrier, query, changes);
  const trouble = el("div.notices");
  const warnings = job.warnings.map((text) => labelFields(text));
  show(
    `${carrier} · ${nameOf(job)}`,
    [
      downloads(planned, carrier, flights.outcome, trouble),
      reportButton || el("a.button", { href: carrierLink(job.id) }, "Another carrier"),
    ],
    changes.whatIf.notice,
    warnings.length > 0 && notice("warning", null, warnings),
    // A carrier key gets no warnings, which name these flights for the owner.
    keyCarrier && createOffScheduleNotice(planned),
    trouble,
    flights.figures,
    el("div.body", flights.node, el("div.column", changes.node)),
  );
}

function whyNoPlan({ status, error, parent_id: parentId }, carrier) {
  const back = parentId && [
    el("a", { href: carrierLink(parentId, carrier) }, "Go back to the plan before it"),
    ". Any changes that you sent from there are still listed.",
  ];
  const title = status === "cancelled" ? "This job was cancelled" : "This job has no plan";
  return notice("bad", title, [error && formatJobError(error), back].filter(Boolean));
}

function choiceOfCarrier(planned, asked) {
  const flightsOf = (name) =>
    planned.plan.fairness.carriers
      .filter(({ carrier }) => isSameCarrier(carrier, name))
      .reduce((sum, { flights }) => sum + flights, 0);
  const link = (name) =>
    el(
      "li",
      el("a.button", { href: carrierLink(planned.job.id, name) }, [
        el("b", name),
        " ",
        el("small", count(flightsOf(name), "flight")),
      ]),
    );
  const names = carriersOf(planned);
  return [
    asked && notice("bad", `No flight has the carrier “${asked}”.`),
    names.length
      ? panel("Choose a carrier", null, el("ul.carriers", names.map(link)))
      : notice("info", "No flight in this program names its carrier."),
  ];
}

function downloads(planned, carrier, shown, trouble) {
  const button = ([file, words]) => {
    const onclick = () =>
      downloadFile(planned, file, shown(), carrier).then(
        () => fill(trouble),
        (error) => fill(trouble, notice("bad", error.message)),
      );
    return el("button", { onclick }, words);
  };
  return el("div.row", { role: "group", "aria-label": "Download" }, [
    el("span.muted", { "aria-hidden": "true" }, "Download"),
    Object.entries(FILES).map(button),
  ]);
}
