// The fields of one FCA.

import { el, fill, keepingFocus } from "../display/dom.js";
import { count, DAY } from "../display/format.js";
import { LABELS } from "../forms/field-labels.js";
import { faultSpot } from "../forms/validation-errors.js";
import { pointerTo, spanOf } from "../program/fcas.js";
import { rateEditor } from "../program/rate-editor.js";

const AIRPORT_LIST = "Airport codes with commas between. K* is every ICAO code that begins with K.";

/** The parts that a form lays out. `drawRates` follows a change that the user did not type. */
export function fcaFields(draft, fields, fca) {
  const at = pointerTo(draft.request, fca);
  const number = (name, label, placeholder, unit, hint) =>
    fields.number(`${at}/${name}`, label, { placeholder, unit, hint });
  const rate = (name, label, placeholder) =>
    rateEditor(fields, `${at}/${name}`, label, () => fca.start, placeholder);
  const [rates, reducedRate, reserve] = [el("div.stack"), el("div"), el("div")];
  const guess = el("p.muted", "These rates are a guess from the demand, until you set one.");

  function markGuess() {
    guess.hidden = !draft.guessedRates.has(fca);
  }
  function drawReducedRate() {
    fill(reducedRate, rate("reduced_rate", LABELS.reduced_rate));
  }
  function drawRates() {
    keepingFocus(() => {
      drawReducedRate();
      fill(rates, reducedRate, [
        el("div.pair", [
          number("cleared_rate", LABELS.cleared_rate, "as after", "an hour"),
          number("nominal_rate", LABELS.nominal_rate, null, "an hour"),
        ]),
        guess,
      ]);
      fill(reserve, rate("reserve_rate", LABELS.reserve_rate, "0"));
    });
  }
  drawRates();
  markGuess();

  const airports = (name, label) =>
    fields.list(`${at}/scope/${name}`, label, { placeholder: "any airport", hint: AIRPORT_LIST });
  /** A bare time is the first such after the start, unless the program already runs for days. */
  const likelyEnd = () => {
    const [start, end] = spanOf([fca]);
    return end - start > DAY ? end : start + DAY / 2;
  };
  const recovery =
    "Flights due this long after the end are still controlled. If empty, it is 120 minutes, or as much longer as the queue takes to drain.";
  return {
    id: fields.text(`${at}/id`, "FCA"),
    times: [
      fca.airport && el("p", "Meters the arrivals at ", el("strong", String(fca.airport))),
      el(
        "div.pair",
        fields.time(`${at}/start`, "Start"),
        fields.time(`${at}/end`, "End", { around: likelyEnd }),
      ),
      faultSpot(at),
    ],
    rates,
    more: [
      el("div.pair", [
        airports("origins", "Only flights from"),
        airports("destinations", "Only flights to"),
        !fca.airport && [
          number("headings/from", "Only headings from", "any", "°"),
          number("headings/to", "Clockwise to", "any", "°"),
          number("floor_ft", LABELS.floor_ft, "none", "ft"),
          number("ceiling_ft", LABELS.ceiling_ft, "none", "ft"),
        ],
        number("window_minutes", LABELS.window_minutes, "one slot", "min"),
        number(
          "recovery_minutes",
          LABELS.recovery_minutes,
          "120, or until drained",
          "min",
          recovery,
        ),
      ]),
      reserve,
    ],
    drawRates,
    drawReducedRate,
    markGuess,
  };
}

/** The lists of airports by which a program exempts flights. */
export function exemptionFields(draft, fields) {
  const origins = (name, label, placeholder) =>
    fields.list(`/exemptions/${name}`, label, { placeholder, hint: AIRPORT_LIST });
  // A planned job's request has the marks that its rules made, and those outlast the rules.
  const marked = draft.flights.filter(({ exempt }) => exempt === true);
  const unmark = () => {
    for (const flight of marked) {
      delete flight.exempt;
      delete flight.exempt_by_rule;
    }
    marks.remove();
    fields.onEdit("/flights");
  };
  const marks = el("p", [
    `The request marks ${count(marked.length, "flight")} as exempt, whatever these rules say. `,
    el("button.link", { onclick: unmark }, "Remove the marks"),
  ]);
  return [
    marked.length > 0 && marks,
    el("p.muted", "An exempt flight leaves on time, and still uses up a place."),
    el("div.pair", [
      origins("origins", "Flights from", "no airport"),
      origins("except_origins", LABELS.except_origins, "such as K*, C*"),
      fields.number("/exemptions/beyond_nm", LABELS.beyond_nm, {
        placeholder: "no limit",
        unit: "nm",
      }),
    ]),
    faultSpot("/exemptions"),
  ];
}
