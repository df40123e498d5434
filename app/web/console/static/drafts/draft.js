// The request being set up. draft-storage.js keeps it once it has been edited.

import { DEFAULTS } from "../constants.js";
import { momentOf } from "../forms/fields.js";
import { isBare } from "../map/geometry.js";
import { getTipRate, isTip } from "../program/defaults.js";
import {
  removeReferences,
  renameReferences,
  spellOutCrossings,
} from "../program/fca-references.js";
import {
  fcasOf,
  hasLocation,
  isObject,
  newFcaId,
  objectsIn,
  spanOf,
  unusedId,
} from "../program/fcas.js";
import {
  hasPath,
  isTimed,
  omitComputedRecovery,
  withoutOldCrossings,
  withoutTips,
} from "./computed-fields.js";
import { FcaHistory } from "./fca-history.js";
import { getFirstSteps, guessForecast, guessTimes, isGeneral } from "./guesses.js";

const PLACEHOLDER_RATES = { reduced_rate: 60, nominal_rate: 120 };
const SHAPE_FIELDS = ["geometry", "headings", "floor_ft", "ceiling_ft"];
const WHOM_IT_COUNTS = /^(headings|floor_ft|ceiling_ft|scope)/;
const TIMED_FIELD =
  /^\/(clearance|scenarios|planning_time)|\/(start|end|(reduced|reserve)_rate\/.*)$/;
/** What is stored beside the request, the schedule and the private fields. */
const STORED = [
  "source",
  "shapesRead",
  "guessed",
  "guessedRates",
  "guessedIds",
  "reshapings",
  "selected",
  "maySetGap",
];

export class Draft {
  /** By which it is kept. It has none until it is edited. */
  id = null;
  /** The schedule file that the flights came from: its `file` and `options`, and the answer. */
  schedule = null;
  /** For an FCA or a resource, what the service read of its shape: see `readShape`. */
  shapesRead = new Map();
  /**
   * Which of "times" and "forecast" are still guesses, updated as the data changes. It has "example"
   * while all times are still an example's.
   */
  guessed = new Set();
  /** The FCAs whose rates are still guesses. */
  guessedRates = new Set();
  /** The FCAs whose ids came from the console or an example, and not from the user. */
  guessedIds = new Set();
  /** The changes, less those undone, that make the request's own entry times stale. */
  reshapings = 0;
  history = new FcaHistory(this);
  /** Counts the changes to the flights, which are too many to store again at every edit. */
  flightEdits = 0;
  /** Whether the gap is the console's to set: the user has set none, and the program came simple. */
  maySetGap = false;
  /** The FCA that the map edits. */
  selected = null;
  /** The FCAs that were added here, for which no flight can have crossings of its own. */
  #added = new Set();
  /** The id by which scenarios and flights name each FCA, which is its last usable one. */
  #knownAs = new Map();
  /** The resources that the service made of the tips, if this is a planned job's request. */
  #tips;

  /** `source` is the query of the URL that loads this request, if one does. */
  constructor(request, source = "") {
    this.request = request;
    this.source = source;
    omitComputedRecovery(request);
    if (!objectsIn(request.fcas).length && !isObject(request.fca)) request.fca = {};
    for (const fca of this.fcas) this.#knownAs.set(fca, fca.id);
    [this.selected] = this.fcas;
    if (source.startsWith("example=")) {
      this.guessed.add("example");
      this.guessedIds = new Set(this.fcas);
    }
    const hasTipRate = ({ rate }) => rate === getTipRate(request.routing);
    this.#tips = objectsIn(request.resources).filter(isTip).filter(hasTipRate);
    // A job's request spells out the default.
    const unset = source.startsWith("job=") ? DEFAULTS.options.relative_gap : undefined;
    this.maySetGap = request.options?.relative_gap === unset && !isGeneral(this);
  }

  /** The inverse of `parts`. */
  static fromParts({ request, schedule, added, knownAs, tips, ...rest }, { flights, ...file }) {
    const draft = Object.assign(new Draft({ ...request, flights }), rest);
    draft.schedule = schedule && { ...schedule, ...file, flights };
    [draft.#added, draft.#knownAs, draft.#tips] = [added, knownAs, tips];
    return draft;
  }

  static blank() {
    const draft = new Draft({ fca: { ...PLACEHOLDER_RATES }, flights: [] });
    draft.guessed = new Set(["times", "forecast"]);
    draft.guessedRates = new Set(draft.fcas);
    return draft;
  }

  /** All that is stored. The `form` names the FCAs many times over, so it must be cloned whole. */
  parts() {
    const { file, skipped, flights: _, ...schedule } = this.schedule ?? {};
    const form = {
      ...Object.fromEntries(STORED.map((name) => [name, this[name]])),
      request: { ...this.request, flights: [] },
      schedule: this.schedule && schedule,
      added: this.#added,
      knownAs: this.#knownAs,
      tips: this.#tips,
    };
    return { form, flights: { flights: this.request.flights, file, skipped } };
  }

  get reshaped() {
    return this.reshapings > 0;
  }

  get flights() {
    return objectsIn(this.request.flights);
  }

  get fcas() {
    return fcasOf(this.request);
  }

  get span() {
    return spanOf(this.fcas);
  }

  get lacksFlights() {
    const { flights = [] } = this.request;
    return Array.isArray(flights) && !flights.length;
  }

  /** The codes of the airports that the request adds, other than those from the schedule. */
  get ownAirports() {
    const airports = Object.entries(this.request.airports ?? {});
    const isOwn = ([code, at]) => at !== this.schedule?.airports[code];
    return airports.filter(isOwn).map(([code]) => code);
  }

  /** An FCA that needs a shape or an airport before the service can say anything useful. */
  get fcaWithoutLocation() {
    const untimed = (flight) => hasPath(flight) && (this.reshaped || !isTimed(flight));
    const noneTimed = this.flights.length > 0 && this.flights.every(untimed);
    return this.fcas.find((fca) => !hasLocation(fca) && (noneTimed || this.#added.has(fca)));
  }

  /** Whether a change to the FCAs has set aside entry times or alternates that the request gave. */
  get overridesFlights() {
    return this.reshaped && this.flights.some((flight) => hasPath(flight) && isTimed(flight));
  }

  get hasGeography() {
    return this.fcas.some(hasLocation) || !this.flights.length || this.flights.some(hasPath);
  }

  /** The request to send. */
  get body() {
    if (!Array.isArray(this.request.flights)) return this.request;
    const { routing } = this.request;
    const stale = this.#tips.filter(({ rate }) => this.reshaped || rate !== getTipRate(routing));
    const body = withoutTips(this.request, stale);
    if (!this.reshaped) return body;
    return { ...body, flights: body.flights.map((each) => withoutOldCrossings(each, routing)) };
  }

  /** The bare geometry of an FCA or a resource, once the service has read any other form. */
  geometryOf(holder) {
    return isBare(holder.geometry) ? holder.geometry : this.shapesRead.get(holder)?.geometry;
  }

  /** `read` is what the service read of the shape's file, if it came from one. */
  setGeometry(geometry, read) {
    const fca = this.selected;
    this.history.recordReshape(fca, () => {
      if (fca.airport && fca.id === fca.airport) this.guessId(fca, newFcaId(this.fcas));
      delete fca.airport;
      fca.geometry = geometry;
      if (read) this.shapesRead.set(fca, read);
      if (read?.name) this.guessId(fca, read.name);
    });
  }

  setAirport(code) {
    const fca = this.selected;
    this.history.recordReshape(fca, () => {
      this.guessId(fca, code);
      for (const name of SHAPE_FIELDS) delete fca[name];
      this.shapesRead.delete(fca);
      fca.airport = code;
    });
  }

  /** Rename `fca`, unless the user has given it an id other than its airport's code. */
  guessId(fca, id) {
    if (fca.id && fca.id !== fca.airport && !this.guessedIds.has(fca)) return;
    this.guessedIds.add(fca);
    this.rename(fca, id);
  }

  /** A name that another FCA has gets a number. */
  rename(fca, id) {
    const others = this.fcas.filter((each) => each !== fca);
    fca.id = unusedId(others, id);
    this.#followName(fca);
  }

  /** Add an FCA with the selected one's times, and select it. */
  addFca() {
    this.#convertToFcaList();
    const { start, end } = this.selected;
    const fca = { id: newFcaId(this.fcas), start, end, ...PLACEHOLDER_RATES };
    this.request.fcas.push(fca);
    this.#knownAs.set(fca, fca.id);
    for (const set of [this.#added, this.guessedRates, this.guessedIds]) set.add(fca);
    this.selected = fca;
  }

  removeFca(fca) {
    this.history.recordRemoval(() => this.#detachFca(fca));
  }

  setSchedule(schedule) {
    const [{ request }, { flights }] = [this, schedule];
    request.flights = flights;
    this.flightEdits += 1;
    request.name ??= schedule.file.name.replace(/(\.\w{2,7})+$/, "").slice(0, 200);
    const own = this.ownAirports.map((code) => [code, request.airports[code]]);
    request.airports = { ...schedule.airports, ...Object.fromEntries(own) };
    if (!Object.keys(request.airports).length) delete request.airports;
    this.schedule = schedule;
    this.source = "";
    if (flights.length) guessTimes(this);
  }

  /** Record an edit of `previous`. Returns whether a rate or a guessed forecast changed with it. */
  edited(pointer, previous) {
    if (TIMED_FIELD.test(pointer)) this.guessed.delete("example");
    if (pointer === "/flights") this.flightEdits += 1;
    if (pointer === "/options/relative_gap") this.maySetGap = false;
    if (pointer.startsWith("/clearance")) this.guessed.delete("forecast");
    if (pointer === "/routing/published_routes" && this.fcas.every(hasLocation))
      this.reshapings += 1;
    // Scenarios' rates are chosen to suit the FCAs' own, which must then hold still.
    if (pointer.startsWith("/scenarios")) {
      const scenarios = objectsIn(this.request.scenarios);
      const isNamed = ({ id }) => scenarios.some(({ rates }) => Object.hasOwn(rates ?? {}, id));
      for (const fca of this.fcas.filter(isNamed)) this.guessedRates.delete(fca);
    }
    const [, index, field] = /^\/fca(?:s\/(\d+))?\/(.*)/.exec(pointer) ?? [];
    if (!field) return false;
    // Emptying its last field removes `fca` from the request, but the form still edits it.
    if (!index) this.request.fca ??= this.selected;
    const fca = index ? this.request.fcas[index] : this.request.fca;
    if (field === "id") {
      this.guessedIds.delete(fca);
      this.#followName(fca);
    }
    if (WHOM_IT_COUNTS.test(field) && hasLocation(fca)) this.reshapings += 1;
    if (/^(reduced|cleared|nominal)_rate/.test(field)) this.guessedRates.delete(fca);
    if (field !== "start" && field !== "end") return false;
    this.guessed.delete("times");
    const wasAtStart = ({ from }) => from === previous || momentOf(from) === momentOf(previous);
    const linkedSteps = field === "start" ? getFirstSteps(fca).filter(wasAtStart) : [];
    for (const step of linkedSteps) step.from = fca.start;
    return guessForecast(this) || linkedSteps.length > 0;
  }

  /** While an id is being typed, it may be empty or another FCA's. */
  #followName(fca) {
    const before = this.#knownAs.get(fca);
    const isTaken = this.fcas.some((other) => this.#knownAs.get(other) === fca.id);
    if (!fca.id || isTaken) return;
    if (before) renameReferences(this.request, before, fca.id);
    if (before && this.flights.some(({ crossings, alternates }) => crossings || alternates)) {
      this.flightEdits += 1;
    }
    this.#knownAs.set(fca, fca.id);
  }

  /** Replace `fca` with `fcas`, which needs an id for each FCA and `crossings` for each flight. */
  #convertToFcaList() {
    const { request, selected } = this;
    if (objectsIn(request.fcas).length) return;
    if (!selected.id) this.guessId(selected, selected.airport || newFcaId([]));
    spellOutCrossings(request, selected.id);
    this.flightEdits += 1;
    request.fcas = [selected];
    delete request.fca;
  }

  /** Returns the removal for the history. The last FCA left is sent as `fca`. */
  #detachFca(fca) {
    const { request } = this;
    const index = this.fcas.indexOf(fca);
    const references = removeReferences(request, this.#knownAs.get(fca));
    this.flightEdits += 1;
    request.fcas = this.fcas.toSpliced(index, 1);
    [this.selected] = request.fcas;
    // The detours around it are no longer needed.
    const reshapingCount = fca.geometry && request.fcas.every(hasLocation) ? 1 : 0;
    this.reshapings += reshapingCount;
    if (request.fcas.length === 1) {
      [request.fca] = request.fcas;
      delete request.fcas;
    }
    const restore = () => {
      this.#convertToFcaList();
      const usedIds = this.fcas.map((other) => ({ id: this.#knownAs.get(other) }));
      fca.id = unusedId(usedIds, this.#knownAs.get(fca) ?? newFcaId(usedIds));
      this.#knownAs.set(fca, fca.id);
      request.fcas.splice(index, 0, fca);
      references.restore(fca.id);
      this.flightEdits += 1;
      this.reshapings -= reshapingCount;
      this.selected = fca;
    };
    return { fca, scenarioCount: references.scenarioCount, restore };
  }
}
