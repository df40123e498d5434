// Set up a program. The service checks the draft after each edit.

import { asJsonFile, post, saveFile } from "../api/api.js";
import { submitForm } from "../api/submission.js";
import { go, jobLink, setTitle } from "../browser/address.js";
import { el, fill, focusOn, keepingFocus, patch } from "../display/dom.js";
import { count, fileStem, iso, nameOf } from "../display/format.js";
import { notice } from "../display/panels.js";
import { draftAt, draftLink, nameInAddress, pointSetupLinkAt } from "../drafts/draft-address.js";
import { isStored, keepDraft, keptDrafts } from "../drafts/draft-storage.js";
import {
  getScheduleOffset,
  guessGap,
  guessRates,
  LEAD_HOURS,
  shiftTimes,
} from "../drafts/guesses.js";
import { labelFields, namesField } from "../forms/field-labels.js";
import { showFaults } from "../forms/validation-errors.js";
import { fcaName } from "../program/fcas.js";
import { flightsSource } from "../schedule/flights-source.js";
import { acceptDrops, openFiles } from "../schedule/uploads.js";
import { demandPreview } from "./demand-preview.js";
import { ProgramForm } from "./program-form.js";
import { setupMap } from "./setup-map.js";
import { altitudeOffer } from "./shape-files.js";

const TYPING_PAUSE = 300;
const OVERRIDDEN =
  "The FCA or the routing has changed, so entry times and alternates are worked out anew, in place of the request's own.";
const LOST = "This browser does not have that draft, so this one starts afresh.";
const NOT_KEPT =
  "This browser's storage is full or blocked, so a reload would lose this draft. Save downloads it.";

export async function setupView(node, { query, signal }) {
  setTitle("Set-up");
  const first = await draftAt(query, signal);
  let showing = new AbortController();
  let editor = null;
  signal.addEventListener("abort", () => {
    showing.abort();
    pointSetupLinkAt("#/setup");
  });

  function show(draft, { isEdited, isLost }) {
    if (signal.aborted) return;
    showing.abort();
    showing = new AbortController();
    // A request's file replaces the program, and Back returns to the one before.
    const isAnother = Boolean(editor) && draft !== editor.draft;
    if (isAnother) keepDraft(draft);
    nameInAddress(draft, isAnother);
    const reopen = () => show(draft, { isEdited: true });
    editor = new Editor(draft, { open, reopen }, showing.signal);
    editor.start({ isEdited, isLost });
    keepingFocus(() => fill(node, editor.node));
  }
  async function open(files) {
    editor.announce(notice("info", "Reading…"));
    try {
      const opened = await openFiles(files, editor.draft, showing.signal);
      show(opened ?? editor.draft, { isEdited: Boolean(opened) });
    } catch (error) {
      if (error.name !== "AbortError") editor.announce(notice("bad", error.message));
    }
  }
  acceptDrops(node, open);
  show(first.draft, first);
  if (query.get("field")) focusOn(query.get("field"));
}

/** Says whether the draft is kept, and leads to a fresh one or back to an edited one. */
function keepingLine(draft, isKept) {
  if (draft.id) {
    const afresh = el("a", { href: draftLink({ source: draft.source }) }, "Start afresh");
    const state = isKept ? "This draft is kept in your browser." : el("span.fault", NOT_KEPT);
    return [el("span", state), afresh];
  }
  const kept = keptDrafts();
  const last = kept.find(({ source }) => source === draft.source) ?? kept[0];
  const link = last && el("a", { href: draftLink(last) }, String(nameOf(last)));
  return link ? [el("span", "Your edited draft is kept: ", link)] : [];
}

/** What must be given before the service can say anything useful. */
function nextStep({ lacksFlights, fcaWithoutLocation, fcas }) {
  if (lacksFlights) return "Open a schedule or a request to begin.";
  if (!fcaWithoutLocation) return null;
  const name = fcas.length > 1 ? fcaName(fcaWithoutLocation) : "the FCA";
  return `Draw ${name} on the map, open a shape file, or pick an airport.`;
}

/** A fault in a part of the request's file that the form does not show, and which part that is. */
function placed({ pointer, detail, params }) {
  const [, part, item, field] = pointer.split("/");
  if (!field || params?.owner || params?.flight_id) return detail;
  const which = /^\d+$/.test(item) ? `number ${Number(item) + 1}` : item;
  return `In the request's ${part}, ${which}: ${detail}`;
}

/** Whether `warning` names a shape and its FCA's floor or ceiling, which `altitudeOffer` shows. */
function isAltitudeOffer(warning, fcas) {
  const names = (path) => namesField(warning, path);
  return ["fca", ...fcas.map((_, index) => `fcas[${index}]`)].some(
    (fca) => names(`${fca}.geometry`) && (names(`${fca}.floor_ft`) || names(`${fca}.ceiling_ft`)),
  );
}

/** A warning with a button that moves the program to its schedule's day; null if it is there. */
function createDayWarning(draft, onMoved) {
  const offset = getScheduleOffset(draft);
  if (!offset) return null;
  const onclick = () => {
    shiftTimes(draft.request, offset);
    onMoved();
  };
  const day = iso(draft.span[0] + offset).slice(0, 10);
  return [
    `No flight of ${draft.schedule.file.name} departs during the program or in the ${LEAD_HOURS} hours before it. `,
    el("button.link", { onclick }, `Move the program to ${day}`),
  ];
}

/** The check that follows each edit reports whatever keeps the service from answering. */
function leaveToTheCheck(error) {
  if (!error.faults) throw error;
}

class Editor {
  /** Aborted by the next edit, which makes the check under way needless. */
  #checking = new AbortController();
  /** What the latest check found, or the next step. */
  #findings = { notice: null, warnings: [] };
  #validation = null;
  #submission = {};

  constructor(draft, files, signal) {
    Object.assign(this, { draft, files, signal });
    const restructure = () => {
      this.form.draw();
      this.#showFcas();
      this.#edited(0);
    };
    this.source = flightsSource(draft, files);
    this.form = new ProgramForm(draft, this.source.node, {
      edit: (pointer) => {
        if (/^\/fca.*\/id$/.test(pointer)) this.#showFcas();
        this.#edited(TYPING_PAUSE);
      },
      select: (fca) => this.#select(fca),
      restructure,
    });
    const select = (fca) => {
      this.#select(fca);
      this.form.unfoldSelected();
    };
    this.map = draft.hasGeography ? setupMap(draft, { select, restructure }, signal) : null;
    this.preview = demandPreview();
    this.notices = el("div.notices");
    this.status = el("span.muted", { role: "status" });
    this.keeping = el("div.keeping");
    // The form has no button of type "submit", so Enter in a field does not plan the program.
    this.submit = el("button.primary", { onclick: () => this.#plan() }, "Plan this program");
    const save = () => saveFile(asJsonFile(draft.body), `${fileStem(draft.request.name)}.json`);
    const footer = el(
      "footer",
      this.status,
      el("button", { onclick: save, title: "Save the request as JSON" }, "Save"),
      this.submit,
    );
    this.node = el("div.setup", [
      el("form.panel", el("h1.unseen", "Set up a program"), this.form.node, this.keeping, footer),
      el("div.column", this.notices, this.preview.figures, this.map?.node, this.preview.charts),
    ]);
    this.map?.locateTraffic().then(() => this.#report(), leaveToTheCheck);
  }

  start({ isEdited, isLost }) {
    if (isEdited) return this.#edited(0);
    if (isLost) fill(this.keeping, el("span", LOST));
    else this.#showKeeping();
    this.#checkSoon(0);
  }

  announce(...notices) {
    fill(this.notices, notices);
  }

  /** Show the findings, with all that the files gave cause to say. */
  #report(findings = this.#findings) {
    this.#findings = findings;
    const { draft } = this;
    const apply = () => {
      draft.reshapings += 1;
      this.form.draw();
      this.#report();
      this.#edited(0);
    };
    const shaped = draft.fcas.filter((fca) => draft.shapesRead.has(fca));
    const offers = shaped.map((fca) => altitudeOffer(fca, draft.shapesRead.get(fca), apply));
    const warnings = [
      ...[createDayWarning(draft, this.files.reopen), ...offers].filter(Boolean),
      ...this.source.warnings,
      ...shaped.flatMap((fca) => draft.shapesRead.get(fca).warnings),
      ...findings.warnings,
    ];
    this.announce(findings.notice, warnings.length > 0 && notice("warning", null, warnings));
  }

  #select(fca) {
    this.draft.selected = fca;
    this.form.showSelected();
    this.#showFcas();
    this.#showDemand();
  }

  #showFcas() {
    this.map?.showFcas().catch(leaveToTheCheck);
  }

  #showDemand() {
    this.preview.show(this.#validation, this.draft.fcas.indexOf(this.draft.selected));
  }

  #edited(wait) {
    if (guessGap(this.draft)) this.form.drawGap();
    keepDraft(this.draft);
    if (!this.signal.aborted) nameInAddress(this.draft);
    this.#showKeeping();
    this.#checkSoon(wait);
  }

  async #showKeeping() {
    patch(this.keeping, keepingLine(this.draft, await isStored(this.draft)));
  }

  #checkSoon(wait) {
    this.#checking.abort();
    clearTimeout(this.timer);
    const next = nextStep(this.draft);
    this.submit.disabled = Boolean(next);
    this.status.textContent = next ? "Not ready" : "Checking…";
    if (next) this.#report({ notice: notice("info", next), warnings: [] });
    else this.timer = setTimeout(() => this.#check(), wait);
  }

  async #check() {
    this.#checking = new AbortController();
    const signal = AbortSignal.any([this.signal, this.#checking.signal]);
    const answer = await post("validate", this.draft.body, { signal }).catch((error) => error);
    if (signal.aborted) return;
    if (answer instanceof Error) this.#refuse(answer);
    else this.#accept(answer);
  }

  #accept(validation) {
    if (guessRates(this.draft, validation.demand_by_fca)) {
      this.form.refresh();
      return this.#edited(0);
    }
    showFaults(this.node, []);
    const warnings = validation.warnings
      .filter((warning) => !isAltitudeOffer(warning, this.draft.fcas))
      .map((warning) => labelFields(warning));
    if (this.draft.overridesFlights) warnings.push(OVERRIDDEN);
    this.#report({ notice: null, warnings });
    this.#validation = validation;
    this.#showDemand();
    this.preview.markStale(false);
    this.map?.showChecked(validation.request, new Set(validation.affected_flight_ids));
    this.status.textContent = "Ready";
  }

  #refuse(error) {
    if (!error.faults) throw error;
    const rest = showFaults(this.node, error.faults);
    const lines = rest.map(placed);
    this.#report({ notice: lines.length > 0 && notice("bad", null, lines), warnings: [] });
    this.preview.markStale(true);
    fill(
      this.status,
      el("span.fault", error.status === 422 ? count(error.faults.length, "fault") : "Not checked"),
    );
  }

  async #plan() {
    this.submit.disabled = true;
    try {
      const { draft, signal } = this;
      go(jobLink((await submitForm(this.#submission, "jobs", draft.body, { signal })).id));
    } catch (error) {
      this.submit.disabled = false;
      this.#refuse(error);
      (this.node.querySelector("[aria-invalid]") ?? this.submit).focus();
    }
  }
}
