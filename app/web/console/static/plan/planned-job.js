// One job's figures and inputs, and the outcomes that it moves between.

import { get, jobPath } from "../api/api.js";
import { clock, iso, listed } from "../display/format.js";
import { fcaName, fcasOf, spanOf } from "../program/fcas.js";
import { indexRates, lineage } from "../program/scenario-rates.js";
import { inWords } from "../program/scenario-words.js";

// Flights times stages. The saving takes the service many seconds above this, in which it cannot
// find this plan's recourse for a clearance.
const MAX_SIZE_FOR_A_QUICK_SAVING = 200_000;

/**
 * An outcome is a stage of the plan, or a clearance that the forecast does not list. It has the
 * figures of its `stage`, its `time`, `words`, and `query`, which names it to the API. Nothing here
 * grows with the flights: each part of the page fetches those that it shows, with `part`.
 */
export class PlannedJob {
  static async load(job, signal) {
    // Leaving the page ends a call, and so does `until`.
    const part = (rest, query, until = signal) =>
      get(jobPath(job.id, rest), { query, signal: AbortSignal.any([signal, until]) });
    const { request, ...plan } = await part("/summary");
    return new PlannedJob({ job, part, plan, request });
  }

  /** Ask for the saving, unless that has been done. */
  askForSaving;
  /** Resolves once the saving has been asked for. */
  savingAsked = new Promise((resolve) => {
    this.askForSaving = resolve;
  });
  /** Resolves, after that, to the saving against ration by schedule with reroutes. */
  saving = this.savingAsked.then(() => this.part("/saving"));

  constructor(parts) {
    Object.assign(this, parts);
    this.fcas = fcasOf(this.request);
    [this.start, this.end] = spanOf(this.fcas);
    /** The request's clearances and scenarios, in the order of the plan's. */
    this.scenarios = inPlanOrder(this.request, this.plan.scenarios);
    this.getSteps = indexRates(this.fcas, this.scenarios, this.plan.stage_rates);
    const hasChanged = this.fcas[0].superseded_rates?.length > 0;
    /** Whether there is one FCA, whose weather has not changed yet and can only clear. */
    this.onlyClears = this.fcas.length === 1 && !this.request.scenarios?.length && !hasChanged;
    this.lasting = outcomeOf(this.plan.initial, {
      query: {},
      words: this.onlyClears ? "The weather lasts" : "Nothing changes",
    });
    const outcomes = this.plan.scenarios.map((stage, n) => {
      const line = lineage(this.scenarios, this.scenarios[n]);
      return outcomeOf(stage, {
        query: { scenario: stage.id ?? n },
        words: inWords(this.fcas, line, this.getSteps, this.clock),
        scenario: this.scenarios[n],
      });
    });
    /** In time order. The last is the initial plan. */
    this.outcomes = [...outcomes, this.lasting];
  }

  /** The first time at which the weather can be said to clear. */
  get earliest() {
    // A flight update does not rule out a clearance before its own time.
    const time = this.request.forecast_time ?? this.request.planning_time;
    return Math.max(this.start, Date.parse(time) || this.start);
  }

  get allowsHolding() {
    return Boolean(this.request.costs.holding_per_minute);
  }

  clock = (time) => clock(time, this.start);

  /** The ids of these FCAs; or undefined if they are all of them, as the API then assumes. */
  idsIfSome(fcas) {
    return fcas.length < this.fcas.length ? fcas.map(({ id }) => id) : undefined;
  }

  /** Whether the saving takes so long that it should wait for a click. */
  get savingIsSlow() {
    const { initial, scenarios } = this.plan;
    return initial.advisory.flights * (scenarios.length + 1) > MAX_SIZE_FOR_A_QUICK_SAVING;
  }

  /**
   * The outcome for any clearance: { cleared_at, cleared_rate, fca_id }, the last a list if only
   * some FCAs clear. One that the forecast does not list replaces the last such.
   */
  async outcomeAt(query, signal) {
    const { cleared_at: time, cleared_rate: rate, fca_id: ids } = query;
    const same = this.outcomes.find((each) => !each.unlisted && each.time === Date.parse(time));
    if (same && this.onlyClears && rate === undefined) return same;
    const isAsked = ({ unlisted, time: at, query: asked }) =>
      unlisted &&
      at === Date.parse(time) &&
      `${asked.cleared_rate} ${asked.fca_id}` === `${rate} ${ids}`;
    const solved = this.outcomes.find(isAsked);
    if (solved) return solved;
    const stage = await this.part("/figures", query, signal);
    const names = this.fcas.filter(({ id }) => ids?.includes(id)).map(fcaName);
    const subject = names.length
      ? `${listed(names)} clear${names.length > 1 ? "" : "s"}`
      : "Clears";
    const to = rate === undefined ? "" : `, to ${rate} an hour`;
    const outcome = outcomeOf(stage, {
      query: { ...query, cleared_at: iso(stage.time) },
      words: `${subject} at ${this.clock(stage.time)}${to}`,
      unlisted: true,
    });
    const scenarios = this.outcomes.filter((each) => each.scenario);
    this.outcomes = [...[...scenarios, outcome].sort((a, b) => a.time - b.time), this.lasting];
    return outcome;
  }
}

function outcomeOf(stage, rest) {
  return { stage, time: stage.time ? Date.parse(stage.time) : null, ...rest };
}

/** Those with no id are known by their time; if they share that too, they keep their order. */
function inPlanOrder({ clearance = [], scenarios = [] }, stages) {
  const unmatched = [...clearance, ...scenarios];
  return stages.map(({ id, time }) => {
    const isIt = (each) => (each.id ?? null) === id && Date.parse(each.time) === Date.parse(time);
    return unmatched.splice(unmatched.findIndex(isIt), 1)[0];
  });
}
