// The tree of scenarios, each a sentence to fill in: "At 19:00, 20%: it eases to 35 an hour".

import { pause } from "../api/api.js";
import { el, fill, focusOn, keepingFocus } from "../display/dom.js";
import { iso } from "../display/format.js";
import { discloser } from "../display/panels.js";
import { Fields, momentOf, token } from "../forms/fields.js";
import { faultSpot } from "../forms/validation-errors.js";
import { removeScenario, withKeyRenamed } from "./fca-references.js";
import { objectsIn, unusedId } from "./fcas.js";
import { rateEditor } from "./rate-editor.js";
import {
  askHowMuchLonger,
  clearanceRates,
  nextTime,
  rateUntil,
  suggestedRate,
} from "./ready-scenarios.js";
import { fetchRates, isClearance, lineage, treeOf } from "./scenario-rates.js";
import { effectOn } from "./scenario-words.js";

const KINDS = {
  clears: "Clears",
  eases: "Eases",
  worsens: "Worsens",
  lasts: "Lasts longer than forecast",
};
const VERBS = {
  clears: "clears, to",
  eases: "eases to",
  worsens: "worsens to",
  lasts: "lasts, at",
  stays: "stays at",
  changes: "changes to",
};
const FIRST_PROBABILITY = 0.2;
const BRIEF = { unlabelled: true, brief: true };

export class ScenarioEditor {
  #verbs = [];
  #getSteps = () => [];
  #fetchedInputs = null;
  #isFetching = false;

  /**
   * `fields` edits a document with `scenarios`, for a `program` as ready-scenarios.js describes it.
   * `forecast` has `free()`, the probability left for a new scenario, `prepare()`, which comes
   * before one is added, and `draw()`, which draws the whole forecast again.
   */
  constructor(fields, program, forecast) {
    Object.assign(this, { fields, program, forecast });
    this.node = el("div.stack", { tabindex: -1, oninput: () => this.#updateRates() });
    this.draw();
  }

  get #scenarios() {
    return objectsIn(this.fields.get("/scenarios"));
  }

  draw() {
    this.#verbs = [];
    const branch = (nodes) =>
      nodes.length > 0 &&
      el(
        "ul.branches",
        nodes.map(({ scenario, children }) => el("li", this.#card(scenario), branch(children))),
      );
    keepingFocus(() => fill(this.node, branch(treeOf(this.#scenarios)), faultSpot("/scenarios")));
    for (const reword of this.#verbs) reword();
    this.#updateRates();
  }

  /** A button for each ready form, which adds a scenario after `parent`, or at the root. */
  adders(parent, label) {
    const button = ([kind, text]) =>
      el("button.small", { onclick: () => this.#add(kind, parent) }, text);
    return el("div.row", { role: "group", "aria-label": label }, Object.entries(KINDS).map(button));
  }

  /** Fetch the rates and update the verbs. An edit during the call causes one more call. */
  async #updateRates() {
    // One action may set several fields, and the program is invalid until it has set them all.
    await pause(0);
    const serializeInputs = () => JSON.stringify([this.program.fcas(), this.#scenarios]);
    if (this.#isFetching || !this.#verbs.length || serializeInputs() === this.#fetchedInputs)
      return;
    [this.#isFetching, this.#fetchedInputs] = [true, serializeInputs()];
    this.#getSteps = await fetchRates(this.program.fcas(), this.#scenarios);
    this.#isFetching = false;
    for (const reword of this.#verbs) reword();
    this.#updateRates();
  }

  #changed() {
    this.fields.set("/scenarios", this.fields.get("/scenarios"));
    this.forecast.draw();
  }

  #probability() {
    const free = Math.floor(100 * this.forecast.free() + 1e-6) / 100;
    return Math.max(Math.min(FIRST_PROBABILITY, free), 0);
  }

  async #add(kind, parent) {
    const { fields, program } = this;
    const { prepare } = this.forecast;
    const line = lineage(this.#scenarios, parent);
    const time = nextTime(program, line);
    const [fca] = program.fcas();
    if (kind !== "clears" && !fca.id) program.change(fca, { id: fca.airport ?? program.defaultId });
    const scenario = { time: time ? iso(time) : undefined };
    const getLineSteps = await fetchRates(program.fcas(), line);
    const getSteps = (each) => getLineSteps(each, line.at(-1));
    if (kind === "lasts" && time) {
      const answer = await askHowMuchLonger(
        program,
        fields.document,
        line,
        getSteps,
        this.#probability(),
        prepare,
      );
      if (!answer) return;
      Object.assign(scenario, answer);
    } else if (kind === "clears") scenario.rates = clearanceRates(program.fcas(), getSteps, time);
    else {
      const named = program.fcas().find(({ id }) => Object.hasOwn(parent?.rates ?? {}, id));
      const subject = named ?? program.fcas()[0];
      scenario.rates = { [subject.id]: suggestedRate(kind, subject, getSteps(subject), time) };
    }
    scenario.probability ??= this.#probability();
    prepare();
    if (parent) parent.id ||= unusedId(this.#scenarios, "scenario");
    const id = unusedId(this.#scenarios, kind === "lasts" ? "lasts longer" : kind);
    fields.document.scenarios = [...this.#scenarios, { id, after: parent?.id, ...scenario }];
    this.#changed();
    focusOn(`/scenarios/${this.#scenarios.length - 1}/time`);
  }

  #card(scenario) {
    const { fields } = this;
    const index = fields.get("/scenarios").indexOf(scenario);
    const pointer = `/scenarios/${index}`;
    const name = `Scenario ${scenario.id ?? index + 1}`;
    const ids = isClearance(scenario) ? [] : Object.keys(scenario.rates);
    const rows = ids.map((id) => this.#rateRow(scenario, `${pointer}/rates/${token(id)}`, id));
    const time = fields.time(`${pointer}/time`, "Time", { ...BRIEF, size: 5 });
    time.addEventListener("input", () => {
      for (const row of rows) row.retime?.();
    });
    const remove = () => {
      removeScenario(fields.document, scenario);
      this.#changed();
      this.node.focus();
    };
    const everywhere = this.program.fcas().length > 1 ? " everywhere" : "";
    const followers = this.adders(scenario, "What follows");
    const naming = this.#naming(scenario, pointer);
    for (const folded of [followers, naming]) folded.hidden = true;
    return el("div.scenario", { role: "group", "aria-label": name }, [
      el("div.sentence", [
        scenario.after ? "Then at" : "At",
        time,
        "probability",
        fields.percent(`${pointer}/probability`, "Probability", { unlabelled: true, size: 5 }),
        el("button.quiet.last", { "aria-label": `Remove ${name}`, onclick: remove }, "×"),
      ]),
      ids.length ? rows.map((row) => row.node) : el("p", `it clears${everywhere}`),
      faultSpot(pointer),
      el("div.row.links", [
        discloser("Then…", followers),
        this.#fcaAdder(scenario, ids),
        discloser("Name and parent", naming),
      ]),
      followers,
      naming,
    ]);
  }

  #fcaAdder(scenario, ids) {
    const fcas = this.program.fcas();
    const fca = fcas.find(({ id }) => !ids.includes(id));
    if (!fca || fcas.length === 1) return null;
    const onclick = async () => {
      const line = lineage(this.#scenarios, scenario);
      const getSteps = await fetchRates(fcas, line);
      const first = fcas.find(({ id }) => id === ids[0]);
      const verb = first ? effectOn(first, line, getSteps).verb : "clears";
      const kind = ["clears", "eases"].includes(verb) ? verb : "worsens";
      const rate = suggestedRate(kind, fca, getSteps(fca, line.at(-2)), momentOf(scenario.time));
      scenario.rates = { ...(ids.length && scenario.rates), [fca.id]: rate };
      this.#changed();
      this.node.focus();
    };
    return el("button.link", { onclick }, ids.length ? "And another FCA" : "Only some FCAs");
  }

  /** One FCA's new rate. `retime` keeps its first step at the scenario's time. */
  #rateRow(scenario, pointer, id) {
    const fcas = this.program.fcas();
    const fca = fcas.find((each) => each.id === id) ?? { id };
    const drop = () => {
      delete scenario.rates[id];
      this.#changed();
      this.node.focus();
    };
    const remove =
      Object.keys(scenario.rates).length > 1 &&
      el("button.quiet.last", { "aria-label": `Leave ${id} unchanged`, onclick: drop }, "×");
    const subject =
      fcas.length === 1 && fcas.includes(fca) ? "it" : this.#fcaChoice(scenario, pointer, id);
    const plain = plainRate(fca, scenario, scenario.rates[id]);
    if (!plain) {
      const steps = rateEditor(this.fields, pointer, "New rate", () => scenario.time);
      return { node: el("div.stack", el("div.sentence", subject, "changes", remove), steps) };
    }
    const retime = () => {
      const rate = rateUntil(fca, momentOf(scenario.time), plain.rate ?? null, plain.until);
      this.fields.set(pointer, rate);
    };
    const own = new Fields(plain, { onEdit: retime, around: this.fields.around });
    const verb = el("span.verb");
    this.#verbs.push(() => {
      const line = lineage(this.#scenarios, scenario);
      verb.textContent = VERBS[effectOn(fca, line, this.#getSteps).verb];
    });
    const rate = { unlabelled: true, size: 3, faultAt: pointer };
    const until = { ...BRIEF, size: 5, placeholder: "its end", faultAt: `${pointer}/1` };
    const node = el("div.sentence", [
      subject,
      verb,
      own.number("/rate", `Entries an hour at ${id}`, { ...rate, hint: "Entries an hour" }),
      "until",
      own.time("/until", `Until, at ${id}`, until),
      remove,
    ]);
    return { node, retime };
  }

  #fcaChoice(scenario, pointer, id) {
    const free = this.program.fcas().filter((fca) => !Object.hasOwn(scenario.rates, fca.id));
    const onchange = ({ target }) => {
      scenario.rates = withKeyRenamed(scenario.rates, id, target.value);
      target.dataset.focus = pointer.replace(/[^/]*$/, `${token(target.value)}/fca`);
      this.#changed();
    };
    const ids = this.program.fcas().map((fca) => fca.id);
    const offered = [id, ...free.map((fca) => fca.id)].sort(
      (a, b) => ids.indexOf(a) - ids.indexOf(b),
    );
    return el(
      "select",
      { "aria-label": "Which FCA", "data-focus": `${pointer}/fca`, onchange },
      offered.map((value) => el("option", { value, selected: value === id }, value)),
    );
  }

  #naming(scenario, pointer) {
    const all = this.#scenarios;
    const children = all.filter(({ after }) => after && after === scenario.id);
    const name = this.fields.text(`${pointer}/id`, "Its name");
    name.addEventListener("input", () => {
      for (const child of scenario.id ? children : []) child.after = scenario.id;
    });
    const parent = el("select", { "data-focus": `${pointer}/after` });
    // Listed when it is opened, because the other scenarios' names may have changed.
    const list = () => {
      const allowed = all.filter((each) => each.id && !lineage(all, each).includes(scenario));
      const ids = new Set([scenario.after, ...allowed.map(({ id }) => id)].filter(Boolean));
      const options = [...ids].map((value) => el("option", { value }, value));
      fill(parent, el("option", { value: "" }, "The initial plan"), options);
      parent.value = scenario.after ?? "";
    };
    parent.addEventListener("focus", list);
    parent.addEventListener("change", () => {
      scenario.after = parent.value || undefined;
      this.#changed();
    });
    list();
    const follows = el("label.field", el("span", "It follows"), parent);
    return el("div.pair", name, el("div", follows, faultSpot(`${pointer}/after`, parent)));
  }
}

/** A rate as { rate, until }; or null, if `rateUntil` could not write these steps. */
function plainRate(fca, scenario, rate) {
  if (!Array.isArray(rate)) return { rate };
  const [first, second] = rate;
  const begins = Math.max(momentOf(scenario.time), momentOf(fca.start));
  const fits =
    rate.length === 2 && momentOf(first?.from) === begins && second?.rate === fca.nominal_rate;
  return fits ? { rate: first.rate, until: second.from } : null;
}
