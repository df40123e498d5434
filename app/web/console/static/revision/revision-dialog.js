// Revising a plan: the time now, what came true, new rates, and what has happened to flights.

import { ApiError, getKeyCarrier } from "../api/api.js";
import { currentAddress, go, jobLink, remember } from "../browser/address.js";
import { carrierLink } from "../carrier/carriers.js";
import { el, fill } from "../display/dom.js";
import { iso } from "../display/format.js";
import { notice } from "../display/panels.js";
import { openDialog } from "../forms/dialog.js";
import { LABELS } from "../forms/field-labels.js";
import { momentOf } from "../forms/fields.js";
import { submitChange, whatIfChoice } from "../jobs/in-force.js";
import { linkNominalSteps } from "../program/nominal-steps.js";
import {
  eventOf,
  identifyScenario,
  newForecast,
  translateScenario,
  whatCameTrue,
} from "./revision-event.js";
import { FcaUpdates } from "./revision-fcas.js";
import { flightUpdates } from "./revision-flights.js";
import { fieldsFor, freezeField, timeNowField } from "./time-now.js";
import { UnsentChange } from "./unsent-change.js";

/** The fields of the form's body that make the service replan. */
const REPLAN_FIELDS = ["replan", "scenario", "cleared_at", "clearance", "scenarios", "fca", "fcas"];
const FLIGHT_UPDATE = [
  "This is a flight update.",
  "It moves only the flights named, their aircraft's later flights, and flights that can take a vacated slot.",
];
const REPLAN = [
  "This is a replan.",
  "It may move any flight that has not departed and is not frozen.",
];

/** Whether the URL asks to continue a revision that was begun on another plan. It is true only once. */
export function isRevisionRequested() {
  const isRequested = currentAddress().query.has("revise");
  if (isRequested) remember({ revise: null });
  return isRequested;
}

/**
 * What came true is at first the outcome on show, `current`. A carrier key can only report on flights.
 *
 * The form edits a draft: the revision's `body`, the `unmatched` text of the flights' fields,
 * `isTimeTyped`, `isWhatIf`, the `scenario` from `identifyScenario`, the outcome `shown` that it was
 * typed for, and `isEventPrefilled`, which is true until the user edits or confirms what came true.
 */
export async function askForRevision(planned, current) {
  const { job } = planned;
  // Sending the form says what is wrong with the service. Until then it can be filled in.
  const { items: timeline } = await planned.part("/timeline").catch((error) => {
    if (!error.faults) throw error;
    return { items: [job] };
  });
  const unsent = new UnsentChange(job, "revision");
  const restoredDraft = await unsent.restore(timeline);
  if (document.querySelector("dialog[open]")) return;
  const content = el("div.stack");
  let form = null;

  function draw(kept) {
    const { draft, lostScenario } = draftFor(planned, current, kept);
    const discard = () => {
      unsent.forget();
      draw(null);
      content.querySelector("input").focus();
    };
    form = revisionForm(planned, timeline, draft, () => unsent.keep(draft));
    const restored = el("p.muted", [
      "This is as you left it, so check the time. ",
      el("button.link", { onclick: discard }, "Start again"),
    ]);
    const warning =
      lostScenario &&
      notice(
        "warning",
        `“${lostScenario.words}” is not in this plan's forecast. Check what came true.`,
      );
    fill(content, kept && restored, warning, form.node);
  }
  draw(restoredDraft);
  const followTimeline = ({ detail }) => form.whatIf.follow(detail);
  addEventListener("timelinechange", followTimeline);
  const closed = openDialog({
    title: getKeyCarrier() ? "Report flights" : "Revise the plan",
    action: getKeyCarrier() ? "Send the report" : "Plan the revision",
    className: "revision",
    subject: null,
    submitsOnEnter: false,
    content,
    async onSubmit(signal) {
      const { draft, whatIf } = form;
      const body = await form.body();
      draft.isEventPrefilled = false;
      const child = await submitChange(job, "/revisions", body, { unsent, draft, whatIf }, signal);
      go(getPageLink(child));
    },
  });
  content.querySelector('[data-focus="/planning_time"]').focus();
  await closed;
  removeEventListener("timelinechange", followTimeline);
}

function getPageLink({ id }) {
  return getKeyCarrier() ? carrierLink(id) : jobLink(id);
}

/** Returns the `draft`, and any `lostScenario`: one that `kept` records and this plan lacks. */
function draftFor(planned, current, kept) {
  const shown = JSON.stringify(current.query);
  const draft = kept ?? { body: {}, unmatched: {}, isEventPrefilled: true };
  let lostScenario = null;
  if (draft.isEventPrefilled || (shown !== draft.shown && current.time)) {
    Object.assign(draft.body, eventOf(current));
    draft.isEventPrefilled = true;
  } else if (draft.scenario) {
    const event = translateScenario(planned, draft.scenario);
    Object.assign(draft.body, event ?? eventOf(planned.lasting));
    if (!event) lostScenario = draft.scenario;
  }
  Object.assign(draft, { shown, scenario: identifyScenario(planned, draft.body) });
  return { draft, lostScenario };
}

/** `body()` resolves to what is to be sent, or throws the faults that the form can find itself. */
function revisionForm(planned, timeline, draft, keep) {
  const { body } = draft;
  const isOwner = !getKeyCarrier();
  const plansTime = momentOf(planned.request.planning_time) || 0;
  const now = () => momentOf(body.planning_time) || Math.max(planned.start, plansTime);
  const fields = fieldsFor(planned, body, (pointer) => {
    if (pointer === "/planning_time") draft.isTimeTyped = Boolean(body.planning_time);
    if (pointer.startsWith("/cleared_")) draft.isEventPrefilled = false;
    if (pointer === "/cleared_at") followEvent();
    if (/^\/(planning_time|cleared_)|\/(start|end)$/.test(pointer)) fcas.followTime();
    if (pointer.endsWith("/nominal_rate")) {
      syncNominalSteps();
      fcas.drawSteppedRates();
      forecast.draw();
    }
    freeze.explain();
    drawKind();
    keep();
  });
  const time = timeNowField(planned, fields, "/planning_time", "Time now");
  const freeze = freezeField(planned, fields);
  const event = whatCameTrue(planned, fields, () => {
    Object.assign(draft, { isEventPrefilled: false, scenario: identifyScenario(planned, body) });
    followEvent();
    forecast.dropIfUnedited();
    fcas.followTime();
  });
  followEvent();
  const fcas = new FcaUpdates(planned, fields, now, event.getSteps);
  const flights = flightUpdates(planned, fields, draft.unmatched);
  const forecast = newForecast(planned, fields, fcas.program, event.line, now);
  const whatIf = whatIfChoice(
    planned.job,
    timeline,
    draft,
    (job) => `${getPageLink(job)}?revise=1`,
  );
  whatIf.notice.addEventListener("click", ({ target }) => {
    // "Continue in…" takes all that the form shows to the other plan.
    if (target.closest("a")) draft.isEventPrefilled = false;
  });
  const kind = el("p.revision-kind", { role: "status" });

  /** What came true gives the time now, until the user does. It is never before the plan's. */
  function followEvent() {
    if (draft.isTimeTyped) return;
    body.planning_time = event.time() ? iso(Math.max(event.time(), plansTime)) : undefined;
    time.draw();
    freeze.explain();
  }
  function drawKind() {
    const values = { ...body, ...fcas.written() };
    const isReplan = REPLAN_FIELDS.some((name) => (values[name] ?? false) !== false);
    const [title, effect] = isReplan ? REPLAN : FLIGHT_UPDATE;
    if (kind.firstChild?.textContent !== title) fill(kind, el("strong", title), " ", effect);
  }
  async function bodyToSend() {
    const flightFaults = await flights.settle();
    const { faults, ...written } = fcas.written();
    const errors = [...faults, ...flightFaults];
    if (errors.length) throw new ApiError(422, { errors });
    return { ...body, ...written, flights: flights.serialize() };
  }
  // Not every control goes through `fields`.
  function keepIfEdited() {
    drawKind();
    if (JSON.stringify(draft) === lastJson) return;
    lastJson = JSON.stringify(draft);
    keep();
  }
  let lastJson = JSON.stringify(draft);
  const node = el("div.stack", { onchange: keepIfEdited, onclick: keepIfEdited }, [
    whatIf.notice,
    el("div.pair.when", time.node, freeze.node),
    freeze.meaning,
    isOwner && [event.node, el("h3", "Rates from now on"), fcas.node, el("h3", "Flights")],
    flights.node,
    isOwner && forecast.node,
    el("div.row.links", flights.adder, isOwner && [forecast.opener, fcas.adder]),
    el("div.pair", [
      fields.text("/name", "Name", { placeholder: "optional" }),
      fields.text("/comment", LABELS.comment, { placeholder: "optional, for the timeline" }),
    ]),
    el("div.pair", isOwner && fields.checkbox("/replan", LABELS.replan), whatIf.checkbox),
    kind,
  ]);
  const syncNominalSteps = linkNominalSteps(
    node,
    fcas.program,
    () => body.scenarios,
    (index) => (body.fcas?.[index] ?? body.fca)?.reduced_rate,
  );
  drawKind();
  return { node, draft, whatIf, body: bodyToSend };
}
