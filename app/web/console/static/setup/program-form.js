// The fields of a request. With one FCA its fields lie open; with several, each folds away.

import { DEFAULTS } from "../constants.js";
import { el, fill, focusOn, patch } from "../display/dom.js";
import { clock, count, HOUR, percent } from "../display/format.js";
import { section } from "../display/panels.js";
import { hasQuickGap, QUICK_GAP } from "../drafts/guesses.js";
import { LABELS } from "../forms/field-labels.js";
import { Fields } from "../forms/fields.js";
import { faultSpot } from "../forms/validation-errors.js";
import { addNullCheckbox, createTipRateField } from "../program/defaults.js";
import { fcaName, hasLocation, newFcaId, pointerTo, spanOf } from "../program/fcas.js";
import { forecastEditor } from "../program/forecast-editor.js";
import { linkNominalSteps } from "../program/nominal-steps.js";
import { askForAirport } from "./airport-picker.js";
import { exemptionFields, fcaFields } from "./fca-form.js";

const MORE = "Scope, window and reserve";
const GAP = "/options/relative_gap";
const WHY_QUICK_GAP = `The gap accepted is ${percent(QUICK_GAP, 1)}: with several FCAs, scenarios or holding, a closer proof can take the whole time limit. `;

export class ProgramForm {
  /** For each FCA: what `fcaFields` gives, and with several its `fold` and `summary`. */
  #parts = new Map();
  #fcas = el("div");
  #gap = el("div");
  #syncNominalSteps;
  #gapNote = el("p.section.muted", WHY_QUICK_GAP, [
    el("button.link", { onclick: () => focusOn(GAP) }, "Change it"),
  ]);

  /** `on` has `edit(pointer)`, `select(fca)`, and `restructure()` for an FCA added or removed. */
  constructor(draft, flightsSection, on) {
    Object.assign(this, { draft, on });
    this.fields = new Fields(draft.request, {
      around: () => {
        const [start, end] = draft.span;
        return (start + end) / 2 || start || end || Date.now();
      },
      onEdit: (pointer, previousValue) => this.#edited(pointer, previousValue),
    });
    const program = {
      fcas: () => draft.fcas,
      span: () => draft.span,
      defaultId: newFcaId([]),
      change: (fca, { id, ...values }) => {
        if (id) draft.guessId(fca, id);
        for (const [name, value] of Object.entries(values)) {
          this.fields.set(`${pointerTo(draft.request, fca)}/${name}`, value);
        }
        this.draw();
      },
    };
    this.forecast = forecastEditor(this.fields, program, () => draft.guessed.has("forecast"));
    this.draw();
    this.drawGap();
    this.node = el("div.sections", [
      section("Flights", flightsSection),
      this.#fcas,
      section("Forecast", this.forecast.node),
      this.#gapNote,
      draft.hasGeography && fold("Routes", routing(this.fields)),
      fold("Exemptions", exemptionFields(draft, this.fields)),
      fold("Costs and options", options(draft, this.fields, this.#gap)),
    ]);
    this.#syncNominalSteps = linkNominalSteps(
      this.node,
      program,
      () => draft.request.scenarios,
      (index) => draft.fcas[index].reduced_rate,
    );
  }

  /** Draw the FCAs afresh, and the forecast, which names them. */
  draw() {
    const { draft, fields } = this;
    this.#parts = new Map(draft.fcas.map((fca) => [fca, fcaFields(draft, fields, fca)]));
    const name = fields.text("/name", "Name");
    const removal = this.#createRemovalNotice();
    if (draft.fcas.length > 1) {
      const folds = draft.fcas.map((fca) => this.#fold(fca));
      fill(
        this.#fcas,
        section("Program", removal, name, folds, faultSpot("/fcas"), this.#adders()),
      );
    } else {
      const { id, times, rates, more } = this.#parts.get(draft.selected);
      fill(this.#fcas, [
        section("Program", removal, el("div.pair.uneven", name, id), times, this.#adders()),
        section("Entries allowed", rates, el("details.more", el("summary", MORE), more)),
      ]);
    }
    this.showSelected();
    this.forecast.draw();
  }

  /** Show a gap that the user did not type. */
  drawGap() {
    const placeholder = 100 * DEFAULTS.options.relative_gap;
    fill(this.#gap, this.fields.percent(GAP, LABELS.relative_gap, { placeholder }));
    this.#gapNote.hidden = !hasQuickGap(this.draft);
  }

  /** Redraw the fields whose values are guessed. */
  refresh() {
    for (const part of this.#parts.values()) part.drawRates();
    this.#summarise();
    this.forecast.draw();
  }

  showSelected() {
    for (const [fca, { fold }] of this.#parts) {
      fold?.classList.toggle("selected", fca === this.draft.selected);
    }
    this.#summarise();
  }

  /** Unfold the selected FCA, and fold the others. */
  unfoldSelected() {
    for (const [fca, { fold }] of this.#parts) {
      fold?.toggleAttribute("open", fca === this.draft.selected);
    }
  }

  #edited(pointer, previousValue) {
    if (pointer.endsWith("/nominal_rate")) {
      this.#syncNominalSteps();
      for (const part of this.#parts.values()) part.drawReducedRate();
    }
    if (this.draft.edited(pointer, previousValue)) this.refresh();
    else if (pointer.startsWith("/fca")) this.forecast.draw();
    for (const part of this.#parts.values()) part.markGuess();
    this.#gapNote.hidden = !hasQuickGap(this.draft);
    this.#summarise();
    this.on.edit(pointer);
  }

  #summarise() {
    for (const [fca, { summary }] of this.#parts) {
      // Replacing a child between mousedown, which selects the FCA, and mouseup would cancel the click.
      if (summary) patch(summary, [el("strong", fcaName(fca)), el("span.muted", brief(fca))]);
    }
  }

  #fold(fca) {
    const part = this.#parts.get(fca);
    const remove = () => {
      this.draft.removeFca(fca);
      this.#restructured();
    };
    const select = () => fca !== this.draft.selected && this.on.select(fca);
    part.summary = el("summary");
    const attributes = { open: fca === this.draft.selected, onfocusin: select };
    part.fold = el("details.fca-fold", { ...attributes, "aria-label": `FCA ${fcaName(fca)}` }, [
      part.summary,
      el("div.stack", [
        el("div.pair", part.id, el("button.link.beside", { onclick: remove }, "Remove this FCA")),
        part.times,
        part.rates,
        el("details.more", el("summary", MORE), part.more),
      ]),
    ]);
    return part.fold;
  }

  #adders() {
    const { draft } = this;
    const addShape = () => {
      draft.addFca();
      this.#restructured();
    };
    const addAirport = async () => {
      const code = await askForAirport(draft);
      if (!code) return;
      if (draft.fcaWithoutLocation) draft.selected = draft.fcaWithoutLocation;
      else draft.addFca();
      draft.setAirport(code);
      this.#restructured();
    };
    const offered = draft.hasGeography && draft.fcas.some(hasLocation);
    return el("div.row.links", { hidden: !offered }, [
      el("button.link", { onclick: addShape }, "Add an FCA"),
      el("button.link", { onclick: addAirport }, "Add an airport"),
    ]);
  }

  /** A program without geography has no map, and so no other Undo button. */
  #createRemovalNotice() {
    const { history } = this.draft;
    if (!history.lastRemoval) return null;
    const { fca, scenarioCount } = history.lastRemoval;
    const scenarios = `, and ${count(scenarioCount, "scenario")} that changed only it`;
    const onclick = () => {
      history.undo();
      this.#restructured();
    };
    return el("p.notice.info", { role: "status" }, [
      `Removed ${fcaName(fca)}${scenarioCount ? scenarios : ""}. `,
      el("button.link", { onclick }, "Undo the removal"),
    ]);
  }

  #restructured() {
    this.on.restructure();
    const { summary, id } = this.#parts.get(this.draft.selected);
    (summary ?? id.querySelector("input")).focus();
  }
}

function fold(title, content) {
  return el("details.section", el("summary", title), el("div.stack", content));
}

function brief(fca) {
  const [start, end] = spanOf([fca]);
  const rate = Array.isArray(fca.reduced_rate) ? fca.reduced_rate[0]?.rate : fca.reduced_rate;
  const facts = [
    fca.airport && "arrivals",
    start < end && `${clock(start)}–${clock(end, start)}`,
    rate !== undefined && `${rate} an hour${Array.isArray(fca.reduced_rate) ? " at first" : ""}`,
  ];
  return facts.filter(Boolean).join(" · ");
}

function routing(fields) {
  return [
    el("div.pair", createTipRateField(fields)),
    el(
      "small",
      "A tip is the airspace beside an end of an FCA. The default is one stream at 15 miles in trail. With no limit there, a plan may send more flights around than controllers could take.",
    ),
    fields.checkbox("/routing/published_routes", LABELS["routing.published_routes"], false),
    el(
      "small",
      "Preferred routes, with coded departure routes (CDRs) as alternates. The service needs the FAA's navigation data for this.",
    ),
  ];
}

function options(draft, fields, gap) {
  const defaults = new Fields(DEFAULTS, {});
  const getLabel = (pointer) => LABELS[pointer.split("/").at(-1)];
  const number = (pointer, nullText, unit, hint) => {
    const placeholder = String(defaults.get(pointer) ?? nullText);
    return fields.number(pointer, getLabel(pointer), { placeholder, unit, hint });
  };
  const checkbox = (pointer, label = getLabel(pointer)) =>
    fields.checkbox(pointer, label, defaults.get(pointer));
  const planningTime = fields.time("/planning_time", LABELS.planning_time, {
    placeholder: "now, if under way",
    hint: "Flights that leave before it are exempt. If empty while the program is under way, it is the time at which you plan. With no clock, no flight has departed.",
    // It may be many hours before the start, but is never after the end.
    around: () => Math.min(fields.around(), draft.span[1] - 12 * HOUR),
  });
  return [
    el("div.pair", [
      number("/costs/ground_per_minute"),
      number("/costs/air_per_minute"),
      number(
        "/costs/holding_per_minute",
        "not allowed",
        null,
        "Without it, the plan keeps room for every scenario that worsens.",
      ),
      number(
        "/options/notice_minutes",
        null,
        "min",
        "A scenario can change a departure or a turn only this long after its time.",
      ),
      addNullCheckbox(fields, "/planning_time", planningTime, "No clock"),
      fields.get("/forecast_time") &&
        fields.time("/forecast_time", LABELS.forecast_time, {
          placeholder: "the planning time",
          hint: "Flight updates keep the scenarios whose time has passed since the last replan.",
        }),
      number("/slot_minutes", null, "min"),
      number(
        "/options/max_minutes_behind_schedule_order",
        "no limit",
        "min",
        "No slot is later than this after the flight's slot under ration by schedule.",
      ),
      number(
        "/options/max_carrier_cost_ratio",
        "no limit",
        "×",
        "No carrier's expected cost is above this multiple of its cost under ration by schedule.",
      ),
      number(
        "/options/delay_exponent",
        null,
        null,
        "From 1 to 2. Above 1, one long delay costs more than several short ones.",
      ),
      number("/options/time_limit_seconds", null, "s"),
      gap,
    ]),
    checkbox("/options/reroute", "Allow reroutes"),
    checkbox("/options/hybrid", "Allow hybrid routes"),
    checkbox("/options/hold_on_alternates"),
    checkbox("/options/free_recourse"),
  ];
}
