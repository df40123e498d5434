// A job's plan. One state (outcome, tab, search, filter, flight) drives every part, and the URL.

import { askWhatIf } from "../analysis/what-if-dialog.js";
import { diffLink, followQuery, isSwitchedJob } from "../browser/address.js";
import { carrierLink, carriersOf, lastCarrier } from "../carrier/carriers.js";
import { el, fill } from "../display/dom.js";
import { capitalised, nameOf } from "../display/format.js";
import { badge, notice, tabs } from "../display/panels.js";
import { flightDetail } from "../flights/flight-detail.js";
import { flightList } from "../flights/flight-list.js";
import { labelFields, namesField } from "../forms/field-labels.js";
import { timeline } from "../jobs/timeline.js";
import { planMap } from "../map/plan-map.js";
import { askWhenCleared } from "../outcomes/clearance-dialog.js";
import { clearanceSlider } from "../outcomes/clearance-slider.js";
import { outcomePanel } from "../outcomes/outcome-panel.js";
import { scenarioTree } from "../outcomes/scenario-tree.js";
import { askForRevision, isRevisionRequested } from "../revision/revision-dialog.js";
import { comparisonPage } from "./comparison.js";
import { askWhatToDownload } from "./download-dialog.js";
import { createOffScheduleNotice, createReplanSavingNote } from "./flight-update-notes.js";
import { headline } from "./headline.js";
import { addressKeeper, stateIn } from "./plan-address.js";
import { planCharts } from "./plan-chart.js";
import { inputsInBrief, inputsPage } from "./plan-inputs.js";
import {
  carriersPage,
  changesPage,
  resourcesPage,
  scenariosPage,
  unaffectedPage,
} from "./plan-tables.js";
import { PlannedJob } from "./planned-job.js";

export async function planView(node, job, query, signal) {
  const planned = await PlannedJob.load(job, signal);
  const state = await stateIn(query, planned, signal).catch((error) => {
    // The clearance that was on show for the previous plan may be in this one's past.
    if (!isSwitchedJob() || error.status !== 422) throw error;
    query.delete("cleared_at");
    return stateIn(query, planned, signal);
  });
  let mapFailure = null;
  const map = await planMap(planned, state, update, signal).catch((error) => {
    if (!error.faults) throw error;
    mapFailure = notice("warning", null, [`The map cannot be shown. ${error.message}`]);
  });
  const address = addressKeeper(planned, signal);
  const charts = planCharts(planned);
  const list = flightList(planned, state, update);
  const chooser = planned.onlyClears ? clearanceSlider : scenarioTree;
  const choose = (outcome) => update({ outcome });
  const outcomes = outcomePanel(planned, chooser(planned, choose), listFlights);
  const pages = pagesOf(planned, list, update, signal);
  const tabNamed = (name) => (pages.find(({ id }) => id === name) ?? pages[0]).id;
  let [detail, openTab] = [null, tabNamed(state.tab)];
  const details = tabs("Details", pages, openTab, (tab) => {
    openTab = tab;
    if (tab !== tabNamed(state.tab)) update({ tab });
  });
  const side = el("div.column.side", details.node);

  function update(changes) {
    address.note({ ...state }, { ...Object.assign(state, changes) });
    draw();
  }
  function draw() {
    if (openTab !== tabNamed(state.tab)) details.open(tabNamed(state.tab));
    outcomes.show(state.outcome);
    if (openTab === "flights") list.show();
    map?.show();
    charts.show(state.outcome);
    if (state.flight !== (detail?.id ?? "")) swapDetail();
    detail?.show();
  }
  function swapDetail() {
    const closed = detail;
    detail = state.flight ? flightDetail(planned, state.flight, state, update) : null;
    closed?.remove();
    details.node.hidden = Boolean(detail);
    if (!detail) {
      const named = [...details.node.querySelectorAll("td button")].find(
        (button) => button.textContent === closed.id,
      );
      return (named ?? details.node.querySelector("[aria-selected=true]")).focus();
    }
    side.append(detail.node);
    detail.focus();
  }
  function listFlights(show, outcome = state.outcome) {
    update({ outcome, show, tab: "flights", search: "", flight: "" });
  }

  let restoring = new AbortController();
  async function restore(earlier) {
    address.forget();
    restoring.abort();
    restoring = new AbortController();
    try {
      Object.assign(state, await stateIn(earlier, planned, restoring.signal));
      fill(refusal);
      draw();
    } catch (error) {
      if (!error.faults) throw error;
      fill(refusal, notice("bad", "This address cannot be shown.", [error.message]));
    }
  }
  const refusal = el("div.notices");
  followQuery(restore, signal);

  const showRecourse = (outcome) => listFlights("changed", outcome);
  const actions = planButtons(planned, () => state.outcome, showRecourse);
  // Several charts and a map do not fit in one column.
  const chartsBelow = planned.fcas.length > 1 && Boolean(map);
  const pictures = el(
    "div.column",
    outcomes.node,
    map?.node,
    mapFailure,
    !chartsBelow && charts.node,
  );
  function showInputs() {
    update({ tab: "inputs", flight: "" });
    details.node.querySelector(".inputs").focus();
  }
  const top = [
    title(planned, actions, showInputs),
    timeline(job, signal),
    createReplanSavingNote(planned),
    createOffScheduleNotice(planned),
    notices(planned),
    refusal,
  ];
  const body = el("div.body", pictures, side);
  fill(node, el("div.plan", top, headline(planned), body, chartsBelow && charts.node));
  draw();
}

function pagesOf(planned, list, update, signal) {
  const { resources, unaffected_flights: unaffected } = planned.plan;
  const page = (id, draw) => ({ id, title: capitalised(id), draw: () => draw(planned) });
  const openFlight = (flight) => update({ flight });
  return [
    planned.job.kind !== "plan" && page("changes", () => changesPage(planned, openFlight)),
    page("flights", () => list.node),
    page("carriers", carriersPage),
    page("scenarios", scenariosPage),
    page("inputs", inputsPage),
    page("comparison", () => comparisonPage(planned, signal)),
    resources.length && page("resources", resourcesPage),
    unaffected && page("unaffected", unaffectedPage),
  ].filter(Boolean);
}

function title(planned, actions, showInputs) {
  const all = el("button.link", { onclick: showInputs }, "All inputs");
  return el("header.title", [
    el("div.heading", el("h1", nameOf(planned.job)), " ", badge(planned.plan.status)),
    actions,
    el("p.muted", `${inputsInBrief(planned)} · `, all),
  ]);
}

function notices({ job, request }) {
  const hasNoTipLimit = (request.routing?.tip_rate ?? null) === null;
  const toTipRate = { href: `#/setup?job=${job.id}&field=/routing/tip_rate` };
  const isAboutTips = (text) => hasNoTipLimit && namesField(text, "routing.tip_rate");
  // A crowded tip makes the plan's cost too low, so its warning must not be folded away.
  const warnings = job.warnings
    // createOffScheduleNotice lists all of those flights, and this warning only the first few.
    .filter((text) => !text.includes("minutes off their controlled departures"))
    .toSorted((a, b) => isAboutTips(b) - isAboutTips(a))
    .map((text) => [
      labelFields(text),
      isAboutTips(text) && [" ", el("a", toTipRate, "Set it in a copy.")],
    ]);
  return warnings.length > 0 && notice("warning", null, warnings);
}

/** `shown()` gives the outcome on show. `showRecourse(outcome)` lists the changes in another. */
function planButtons(planned, shown, showRecourse) {
  const { job, request } = planned;
  const revise = () => askForRevision(planned, shown());
  const reportClearance = () => askWhenCleared(planned, showRecourse);
  if (isRevisionRequested()) queueMicrotask(revise);
  return el("div.row.actions", [
    el("div.joined", { role: "group", "aria-label": "Analyse" }, [
      el("button", { onclick: () => askWhatIf(job, request, planned.getSteps) }, "What if…"),
      el("a.button", { href: diffLink(job.id) }, "Compare with…"),
      el("a.button", { href: `#/setup?job=${job.id}` }, "Edit a copy"),
    ]),
    carriersOf(planned).length > 0 &&
      el("a.button", { href: carrierLink(job.id, lastCarrier(planned)) }, "Carrier's view"),
    el("button", { onclick: () => askWhatToDownload(planned, shown()) }, "Download…"),
    el("button", { onclick: revise }, "Revise…"),
    el("button.primary", { onclick: reportClearance }, "The weather has cleared now…"),
  ]);
}
