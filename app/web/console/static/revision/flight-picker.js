// A field that takes flights: typed with suggestions, or pasted as a list.

import { pause } from "../api/api.js";
import { el, fill, uniqueId } from "../display/dom.js";
import { listed, tripOf } from "../display/format.js";
import { faultSpot } from "../forms/validation-errors.js";

const TYPING_PAUSE = 150;
const NAMES_SHOWN = 5;
/** Each name takes a call. */
const MAX_NAMES = 500;

export class FlightPicker {
  #suggested = [];
  #active = -1;
  #asking = new AbortController();
  #settling = Promise.resolve([]);

  /**
   * `onPick(flights)` is given rows of `search`, a FlightSearch, unless `objection(flight)` has a
   * sentence against one. Text that names no flight stays in the field, and `onText` is given it.
   */
  constructor({ search, label, pointer, text = "", onPick, onText, objection }) {
    Object.assign(this, { search, pointer, onPick, onText, objection });
    this.list = el("ul.suggestions", {
      id: uniqueId(),
      role: "listbox",
      "aria-label": "Matching flights",
      hidden: true,
      // A click on a suggestion must not take the focus from the field.
      onmousedown: (event) => event.preventDefault(),
    });
    this.input = el("input", {
      id: uniqueId(),
      role: "combobox",
      value: text,
      placeholder: "Type a flight, or paste a list",
      autocomplete: "off",
      spellcheck: "false",
      "aria-autocomplete": "list",
      "aria-controls": this.list.id,
      "aria-expanded": "false",
      oninput: () => this.#typed(),
      onkeydown: (event) => this.#pressed(event),
      onpaste: (event) => this.#pasted(event),
      onblur: () => this.#suggest([]),
    });
    this.fault = faultSpot(pointer, this.input);
    this.fault.ariaLive = "polite";
    this.node = el("div.field.flight-picker", [
      el("label", { for: this.input.id }, label),
      el("div.control", this.input, this.list),
      this.fault,
    ]);
  }

  /** Picks the flights that the field's text names. Resolves to a fault for the rest. */
  settle(text) {
    this.#suggest([]);
    this.#settling = this.#settling.then(() => this.#settle(text ?? this.input.value));
    return this.#settling;
  }

  async #settle(text) {
    const typed = this.input.value;
    let details;
    try {
      if (text.split(/[\s,;]+/).filter(Boolean).length > MAX_NAMES) {
        throw new Error(`Give at most ${MAX_NAMES} flights at a time.`);
      }
      if (text.trim()) fill(this.fault, el("p.muted", "Looking for the flights…"));
      const names = await this.search.lookUp(text);
      const isTaken = ({ flights }) => flights.length === 1 && !this.objection?.(flights[0]);
      const rest = names.filter((name) => !isTaken(name));
      // What has been typed meanwhile stays.
      const later = this.input.value.replace(typed, "");
      this.#write([...rest.map((name) => name.text), later].filter(Boolean).join(", "));
      const picked = names.filter(isTaken).map(({ flights }) => flights[0]);
      if (picked.length) this.onPick(picked);
      details = this.#reasons(rest);
    } catch (error) {
      details = error.name === "AbortError" ? [] : [error.message];
    }

    this.#complain(details);
    return details.map((detail) => ({ pointer: this.pointer, detail }));
  }

  #reasons(names) {
    const some = (words) =>
      words.length > NAMES_SHOWN
        ? `${words.slice(0, NAMES_SHOWN).join(", ")} and ${words.length - NAMES_SHOWN} more`
        : listed(words);
    const unknown = names.filter(({ flights }) => !flights.length).map(({ text }) => `“${text}”`);
    const others = names
      .filter(({ flights }) => flights.length)
      .map(({ text, flights }) =>
        flights.length > 1
          ? `“${text}” fits ${some(flights.map((each) => each.flight_id))}. Choose one.`
          : this.objection(flights[0]),
      );
    const verb = unknown.length > 1 ? "are not flights" : "is not a flight";
    const none = unknown.length ? [`${some(unknown)} ${verb} of this plan.`] : [];
    return [...none, ...others].slice(0, NAMES_SHOWN);
  }

  #complain(details) {
    fill(
      this.fault,
      details.map((detail) => el("p", detail)),
    );
    this.input.ariaInvalid = details.length ? "true" : null;
  }

  #write(text) {
    if (text === this.input.value) return;
    this.input.value = text;
    this.onText?.(text);
  }

  async #typed() {
    this.onText?.(this.input.value);
    this.#complain([]);
    this.#asking.abort();
    this.#asking = new AbortController();
    const [{ signal }, last] = [this.#asking, this.input.value.split(/[,;]/).at(-1).trim()];
    // Until the answer comes, Enter must not take a suggestion for the earlier text.
    this.#activate(-1);
    if (!last) return this.#suggest([]);
    try {
      await pause(TYPING_PAUSE, signal);
      const flights = await this.search.suggest(last, signal);
      if (!signal.aborted) this.#suggest(flights);
    } catch (error) {
      if (error.name !== "AbortError") this.#complain([error.message]);
    }
  }

  #pressed(event) {
    const count = this.#suggested.length;
    if (event.key === "ArrowDown" && count) this.#activate((this.#active + 1) % count);
    else if (event.key === "ArrowUp" && count)
      this.#activate((this.#active > 0 ? this.#active : count) - 1);
    else if (event.key === "Escape" && count) this.#suggest([]);
    else if (event.key === "Enter" && this.#active >= 0) this.#take(this.#suggested[this.#active]);
    else if (event.key === "Enter") this.settle();
    else return;
    event.preventDefault();
  }

  #pasted(event) {
    const { value, selectionStart: from, selectionEnd: to } = this.input;
    const text = value.slice(0, from) + event.clipboardData.getData("text") + value.slice(to);
    event.preventDefault();
    // A field of one line would drop the line breaks between a column's flights.
    this.#write(text.trim().replace(/[\r\n\t]+/g, ", "));
    this.settle(text);
  }

  async #take(flight) {
    const objection = this.objection?.(flight);
    if (objection) return this.#complain([objection]);
    this.#write(this.input.value.replace(/[^,;]*$/, ""));
    await this.settle();
    this.onPick([flight]);
  }

  #suggest(flights) {
    this.#asking.abort();
    this.#suggested = flights;
    const option = (flight) => {
      const when = flight.reason
        ? "outside the program"
        : `departs ${this.search.planned.clock(flight.departure)}`;
      return el("li", { id: uniqueId(), role: "option", onclick: () => this.#take(flight) }, [
        el("b", flight.flight_id),
        el("span.muted", ` ${[tripOf(flight), when].filter(Boolean).join(", ")}`),
      ]);
    };
    fill(this.list, flights.map(option));
    this.list.hidden = !flights.length;
    this.input.ariaExpanded = String(flights.length > 0);
    this.#activate(-1);
    if (flights.length) this.list.scrollIntoView({ block: "nearest" });
  }

  #activate(index) {
    this.#active = index;
    const options = [...this.list.children];
    for (const [n, option] of options.entries()) option.ariaSelected = String(n === index);
    if (index < 0) this.input.removeAttribute("aria-activedescendant");
    else this.input.setAttribute("aria-activedescendant", options[index].id);
  }
}

/** A flight that has been picked, with a button to take it off its list. */
export function pickedFlight(id, list, onclick) {
  const remove = el("button.quiet", { "aria-label": `Remove ${id} from ${list}`, onclick }, "×");
  return el("span.picked", el("span", id), remove);
}
