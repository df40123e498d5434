// The part of a revision that changes the FCAs' rates and ends, or adds an FCA.

import { DEFAULT_FCA_ID } from "../constants.js";
import { el, fill } from "../display/dom.js";
import { formatDateTime, iso } from "../display/format.js";
import { notice } from "../display/panels.js";
import { LABELS } from "../forms/field-labels.js";
import { momentOf } from "../forms/fields.js";
import { faultSpot } from "../forms/validation-errors.js";
import { fcaName, hasLocation, newFcaId, spanOf } from "../program/fcas.js";
import { hourlyRate, hourlyRatesEditor, hoursBetween } from "../program/hourly-rates.js";
import { rateEditor } from "../program/rate-editor.js";
import { asSteps, clearedRate, overlaid, rateAt } from "../program/scenario-rates.js";
import { fileButton } from "../schedule/uploads.js";
import { altitudeOffer, readShape } from "../setup/shape-files.js";
import { afterTimeNow } from "./time-now.js";

const RATE = "Rate while the weather lasts";
const NOMINAL = "Rate after the program";

export class FcaUpdates {
  node = el("div.stack");
  /** For an FCA that is added, what the service read of its shape file. */
  #shapesRead = new Map();
  #redrawnWithTime = [];
  #stepEditorDraws = [];

  /**
   * `fields` edits the revision's body, in which an FCA may have `hourly` rates until it is
   * `written`. `getSteps(fca)` gives its rates after what has come true.
   */
  constructor(planned, fields, now, getSteps) {
    Object.assign(this, { planned, fields, now, getSteps, body: fields.document });
    this.#listEveryFca();
    /** The FCAs as they will be, for the forecast's editor. */
    this.program = {
      fcas: () => this.#updates.map((_, n) => this.#updated(n)),
      span: () => {
        const [start, end] = spanOf(this.program.fcas());
        return [Math.max(start, now()), end];
      },
      defaultId: DEFAULT_FCA_ID,
      change: (fca, values) => this.#change(fca, values),
    };
    this.draw();
  }

  draw() {
    this.#redrawnWithTime = [];
    this.#stepEditorDraws = [];
    const { fcas } = this.planned;
    const part = (_, n) => (n < fcas.length ? this.#changes(fcas[n], n) : this.#addition(n));
    fill(this.node, this.#updates.map(part));
  }

  /** Follows a change in the time now, in what came true, or in an FCA's times. */
  followTime() {
    for (const draw of this.#redrawnWithTime) draw();
  }

  /** Redraw each `reduced_rate` that is edited as steps. */
  drawSteppedRates() {
    for (const draw of this.#stepEditorDraws) draw();
  }

  /** The button that adds an FCA, if the program has the geography for that. */
  get adder() {
    const add = el("button.link", { onclick: () => this.#add() }, "Add an airport or an FCA");
    return this.planned.fcas.every(hasLocation) && add;
  }

  /** The body's `fca` or `fcas` as the service takes them, and the `faults` in the hourly rates. */
  written() {
    const faults = [];
    const updates = this.#updates.map(({ hourly, ...update }, n) => {
      const { rate = update.reduced_rate, fault } = this.#hourlyRate(n);
      if (fault) faults.push({ pointer: `${this.#pointer(n)}/reduced_rate`, detail: fault });
      return { ...update, reduced_rate: rate };
    });
    const hasChange = ({ id, ...values }) => Object.values(values).some((v) => v !== undefined);
    // Any FCA in the body, even an unchanged one, would turn a flight update into a replan.
    if (!updates.some(hasChange)) return { faults, fca: undefined, fcas: undefined };
    return { faults, ...(this.body.fcas ? { fcas: updates } : { fca: updates[0] }) };
  }

  /**
   * Each is listed, changed or not, so that a fault's pointer is that of its field. The body may
   * have been typed for another plan of the timeline, with fewer FCAs.
   */
  #listEveryFca() {
    const { body, planned } = this;
    if (!planned.request.fcas && !body.fcas) return;
    const ids = planned.fcas.map(({ id }) => id ?? DEFAULT_FCA_ID);
    const typed = body.fcas ?? [{ id: ids[0], ...body.fca }];
    const added = typed.filter(({ id, start }) => start && !ids.includes(id));
    body.fcas = [...ids.map((id) => typed.find((each) => each.id === id) ?? { id }), ...added];
    delete body.fca;
  }

  get #updates() {
    return this.body.fcas ?? [this.body.fca ?? {}];
  }

  #pointer(n) {
    return this.body.fcas ? `/fcas/${n}` : "/fca";
  }

  /** When new rates begin. */
  #from(n) {
    const { start } = this.planned.fcas[n] ?? this.#updates[n];
    return n < this.planned.fcas.length ? Math.max(this.now(), momentOf(start)) : momentOf(start);
  }

  #hours(n) {
    const end = momentOf(this.#updates[n].end) || momentOf(this.planned.fcas[n]?.end);
    return hoursBetween(this.#from(n), end);
  }

  #oldSteps(n) {
    return n < this.planned.fcas.length ? this.getSteps(this.planned.fcas[n]) : [];
  }

  #hourlyRate(n) {
    return hourlyRate(this.#updates[n].hourly, this.#hours(n), this.#oldSteps(n));
  }

  #updated(n) {
    const [before, { hourly, ...update }] = [this.planned.fcas[n], this.#updates[n]];
    const { rate = update.reduced_rate } = this.#hourlyRate(n);
    if (!before) return { ...update, reduced_rate: rate };
    const later = rate === undefined ? [] : asSteps(rate, this.#from(n));
    const steps = overlaid(this.#oldSteps(n), later).filter((step) => step.from);
    return { ...before, ...update, reduced_rate: steps.map(written) };
  }

  #change(fca, { reduced_rate: rate, ...values }) {
    const n = this.program.fcas().findIndex(({ id }) => id === fca.id);
    if (Array.isArray(rate) && n < this.planned.fcas.length) {
      // Rates that have passed stay as they were.
      const [steps, from] = [asSteps(rate), Math.max(this.now(), momentOf(fca.start))];
      const later = steps.filter((step) => step.from > from);
      values.reduced_rate = [{ from, rate: rateAt(steps, from) }, ...later].map(written);
    } else if (rate !== undefined) values.reduced_rate = rate;
    if (rate !== undefined) values.hourly = undefined;
    for (const [name, value] of Object.entries(values)) {
      this.fields.set(`${this.#pointer(n)}/${name}`, value);
    }
    this.draw();
  }

  /** The rate by the hour; or as steps at any times, once it has those. */
  #rates(n, beside) {
    const { fields, planned } = this;
    const at = this.#pointer(n);
    if (this.#updates[n].reduced_rate !== undefined) {
      const from = () => iso(this.#from(n) || planned.start);
      const node = el("div");
      const draw = () => fill(node, rateEditor(fields, `${at}/reduced_rate`, RATE, from));
      this.#stepEditorDraws.push(draw);
      return [draw(), beside && el("div.pair", beside)];
    }
    const editor = hourlyRatesEditor(fields, `${at}/hourly`, {
      label: RATE,
      faultAt: `${at}/reduced_rate`,
      hours: () => (momentOf(this.body.planning_time) ? this.#hours(n) : null),
      old: () => this.#oldSteps(n),
      clock: planned.clock,
      beside,
    });
    this.#redrawnWithTime.push(editor.draw);
    return editor.node;
  }

  /** Changes from rates by the hour to steps at any times, or back. */
  #otherRatesButton(n) {
    const [at, isHourly] = [this.#pointer(n), this.#updates[n].reduced_rate === undefined];
    const onclick = () => {
      const from = this.#from(n) || this.planned.start;
      const { rate = rateAt(this.#oldSteps(n), from) } = this.#hourlyRate(n);
      this.fields.set(`${at}/hourly`, undefined);
      this.fields.set(
        `${at}/reduced_rate`,
        isHourly ? asSteps(rate, from).map(written) : undefined,
      );
      this.draw();
      this.node.querySelector(`[data-focus^="${at}/reduced_rate"]`).focus();
    };
    const words = isHourly ? "Change the rate within an hour" : "Give a rate for each hour instead";
    return el("button.link", { onclick }, words);
  }

  #changes(fca, n) {
    const { fields, planned } = this;
    const [at, update] = [this.#pointer(n), this.#updates[n]];
    const rare = {
      cleared_rate: ["Rate once it has cleared", clearedRate(fca)],
      nominal_rate: [NOMINAL, fca.nominal_rate],
      reserve_rate: [LABELS.reserve_rate, rateAt(asSteps(fca.reserve_rate ?? 0, 0), this.#from(n))],
    };
    const rareFields = Object.entries(rare).map(([name, [label, placeholder]]) =>
      fields.number(`${at}/${name}`, label, { unit: "an hour", placeholder }),
    );
    const placeholder = formatDateTime(fca.end);
    const content = [
      this.#rates(
        n,
        fields.time(`${at}/end`, "End", { placeholder, around: afterTimeNow(planned, this.body) }),
      ),
      el(
        "details",
        { open: ["reduced_rate", ...Object.keys(rare)].some((name) => name in update) },
        [
          el("summary.muted", "Other rates"),
          el("div.stack", el("div.pair", rareFields), this.#otherRatesButton(n)),
        ],
      ),
      faultSpot(at),
    ];
    if (this.#updates.length === 1) return content;
    const facts = el("span.muted");
    const drawFacts = () => {
      const rate = rateAt(this.#oldSteps(n), this.#from(n));
      fill(facts, `${rate} an hour · ends ${planned.clock(fca.end)}`);
    };
    this.#redrawnWithTime.push(drawFacts);
    drawFacts();
    const open = Object.keys(update).length > 1;
    return el("details.fca-fold", { open, "aria-label": `FCA ${fcaName(fca)}` }, [
      el("summary", el("strong", fcaName(fca)), facts),
      el("div.stack", content),
    ]);
  }

  #add() {
    const { body, planned } = this;
    body.fcas ??= [{ id: planned.fcas[0].id ?? DEFAULT_FCA_ID, ...body.fca }];
    delete body.fca;
    const [start, end] = this.program.span();
    body.fcas.push({ id: newFcaId(body.fcas), start: iso(start), end: iso(end) });
    this.draw();
    this.node.querySelector(`[data-focus="/fcas/${body.fcas.length - 1}/id"]`).select();
  }

  #addition(n) {
    const { fields, body } = this;
    const [at, fca] = [`/fcas/${n}`, body.fcas[n]];
    const trouble = el("p.fault", { role: "alert" });
    const takeShape = async ([file]) => {
      try {
        this.#shapesRead.set(fca, await readShape(file));
        fca.geometry = this.#shapesRead.get(fca).geometry;
        delete fca.airport;
        this.draw();
      } catch (error) {
        fill(trouble, error.message);
      }
    };
    const remove = () => {
      body.fcas.splice(n, 1);
      this.draw();
    };
    const shape = this.#shapesRead.get(fca);
    const remarks = shape ? [altitudeOffer(fca, shape, () => this.draw()), ...shape.warnings] : [];
    return el("div.fca-fold.stack", { role: "group", "aria-label": "New FCA" }, [
      el("div.pair", [
        fields.text(`${at}/id`, "FCA", { required: true }),
        fca.geometry
          ? el("p.beside", "Its shape has been read.")
          : fields.text(`${at}/airport`, "Airport", { placeholder: "LGA", required: true }),
        fields.time(`${at}/start`, "Start"),
        fields.time(`${at}/end`, "End", { around: afterTimeNow(this.planned, body) }),
      ]),
      this.#rates(n, fields.number(`${at}/nominal_rate`, NOMINAL, { unit: "an hour" })),
      faultSpot(at),
      shape &&
        el("div.pair", [
          fields.number(`${at}/floor_ft`, "Floor", { placeholder: "none", unit: "ft" }),
          fields.number(`${at}/ceiling_ft`, "Ceiling", { placeholder: "none", unit: "ft" }),
        ]),
      remarks.some(Boolean) && notice("warning", null, remarks.filter(Boolean)),
      trouble,
      el("div.row.links", [
        fileButton("Open a shape file…", takeShape, "link"),
        this.#otherRatesButton(n),
        el("button.link", { onclick: remove }, "Remove this FCA"),
      ]),
    ]);
  }
}

function written({ from, rate }) {
  return { from: iso(from), rate };
}
