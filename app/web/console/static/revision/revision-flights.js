// The part of a revision that reports on flights: cancelled, missed, late, departed, diverted or new.

import { el, fill } from "../display/dom.js";
import { LABELS } from "../forms/field-labels.js";
import { listAt } from "../forms/rows-editor.js";
import {
  createAddedFlightFields,
  findAddedFlightErrors,
  serializeAddedFlight,
} from "./added-flight.js";
import { FlightPicker, pickedFlight } from "./flight-picker.js";
import { FlightSearch } from "./flight-search.js";
import { afterTimeNow, getTimeNow } from "./time-now.js";

const HINT =
  "A late flight keeps its place in the schedule's order, and the plan may still hold it. One that missed its slot is still on the ground, and is planned again.";

/** By the field that it sets: a report's picker, the words before its value, and its error if empty. */
const REPORTS = {
  earliest_departure: {
    label: "Late flights",
    phrase: "is ready at",
    formatError: (id) => `Say when ${id} is ready to leave.`,
  },
  actual_departure: {
    label: "Departed flights",
    phrase: "left at",
    formatError: (id) => `Say when ${id} left.`,
  },
  destination: {
    label: "Diverted flights",
    phrase: "now flies to",
    formatError: (id) => `Say where ${id} now flies to.`,
  },
};

/**
 * `fields` edits the revision's body. An item of its `flights` has `reports`, the keys of REPORTS
 * that list it, unless it is a new flight. `serialize()` gives that list as the service takes it.
 *
 * `unmatched` keeps each picker's text that names no flight yet. `settle()` picks what has been typed,
 * and resolves to an error for each name that is left and each value that is missing.
 */
export function flightUpdates(planned, fields, unmatched) {
  const search = new FlightSearch(planned);
  const getFlights = () => listAt(fields, "/flights");
  const addedFlights = el("div.stack");

  function setList(pointer, items) {
    fields.set(pointer, items.length ? items : undefined);
    draw();
  }

  /** `list` has `getIds()`, `add(ids)`, `remove(id)`, and may have `drawItem(id, chip)`. */
  function createPart(pointer, label, list) {
    const chosen = el("div.picked-flights");
    const picker = new FlightPicker({
      search,
      label,
      pointer,
      text: unmatched[pointer],
      onText(text) {
        unmatched[pointer] = text;
        fields.onEdit(pointer);
      },
      onPick(flights) {
        const ids = new Set(flights.map((flight) => flight.flight_id));
        for (const id of list.getIds()) ids.delete(id);
        list.add([...ids]);
        const unanswered = [...chosen.querySelectorAll("input")].find(({ value }) => !value);
        if (picker.input.matches(":focus") && !picker.input.value) unanswered?.focus();
      },
    });
    function drawItem(id) {
      const chip = pickedFlight(id, label, () => {
        list.remove(id);
        picker.input.focus();
      });
      return list.drawItem?.(id, chip) ?? chip;
    }
    const drawPart = () => fill(chosen, list.getIds().map(drawItem));
    return { node: el("div", picker.node, chosen), picker, draw: drawPart };
  }

  function createIdPart(pointer, label) {
    const getIds = () => listAt(fields, pointer);
    return createPart(pointer, label, {
      getIds,
      add: (ids) => setList(pointer, [...getIds(), ...ids]),
      remove: (id) =>
        setList(
          pointer,
          getIds().filter((each) => each !== id),
        ),
    });
  }

  function createReportPart([name, { label, phrase }]) {
    const findIndex = (id) => getFlights().findIndex((each) => each.reports && each.id === id);
    return createPart(`/reports/${name}`, label, {
      getIds: () => getFlights().flatMap(({ id, reports }) => (reports?.includes(name) ? id : [])),
      add(ids) {
        const newItems = ids.filter((id) => findIndex(id) < 0).map((id) => ({ id, reports: [] }));
        const flights = [...getFlights(), ...newItems];
        for (const { id, reports } of flights) if (ids.includes(id)) reports?.push(name);
        setList("/flights", flights);
      },
      remove(id) {
        const flight = getFlights()[findIndex(id)];
        flight.reports = flight.reports.filter((each) => each !== name);
        delete flight[name];
        setList(
          "/flights",
          getFlights().filter(({ reports }) => reports?.length !== 0),
        );
      },
      drawItem: (id, chip) =>
        el("div.flight-report", [
          chip,
          el("span.muted", { "aria-hidden": "true" }, phrase),
          createValueField(name, `/flights/${findIndex(id)}/${name}`, `${id} ${phrase}`),
        ]),
    });
  }

  function createValueField(name, pointer, label) {
    const options = { unlabelled: true, required: true };
    if (name === "destination")
      return fields.text(pointer, label, { ...options, placeholder: "Airport" });
    const around =
      name === "earliest_departure"
        ? afterTimeNow(planned, fields.document)
        : () => getTimeNow(planned, fields.document);
    return fields.time(pointer, label, { ...options, around, unit: null, placeholder: "HHMMZ" });
  }

  function draw() {
    for (const part of parts) part.draw();
    const drawAddedFlight = (flight, index) => {
      const remove = () => {
        setList("/flights", getFlights().toSpliced(index, 1));
        adder.focus();
      };
      return (
        !flight.reports && createAddedFlightFields(planned, fields, `/flights/${index}`, remove)
      );
    };
    fill(addedFlights, getFlights().map(drawAddedFlight));
    addedFlights.hidden = !addedFlights.firstChild;
  }
  function addFlight() {
    setList("/flights", [...getFlights(), {}]);
    addedFlights.lastChild.querySelector("input").focus();
  }
  function findErrors(flight, index) {
    const pointer = `/flights/${index}`;
    if (!flight.reports) return findAddedFlightErrors(search, flight, pointer);
    return flight.reports
      .filter((name) => !flight[name])
      .map((name) => ({
        pointer: `${pointer}/${name}`,
        detail: REPORTS[name].formatError(flight.id),
      }));
  }
  async function settle() {
    const pickerErrors = await Promise.all(parts.map(({ picker }) => picker.settle()));
    return [...pickerErrors, ...(await Promise.all(getFlights().map(findErrors)))].flat();
  }
  function serialize() {
    return getFlights().map(({ reports, ...flight }) =>
      reports ? flight : serializeAddedFlight(planned, flight),
    );
  }

  const parts = [
    createIdPart("/cancelled", "Cancelled flights"),
    createIdPart("/not_departed", LABELS.not_departed),
    ...Object.entries(REPORTS).map(createReportPart),
  ];
  const [cancelled, missed, late, departed, diverted] = parts.map(({ node }) => node);
  const adder = el("button.link", { onclick: addFlight }, "Add a flight");
  draw();
  const node = [
    el("div.pair", cancelled, missed),
    late,
    el("small", HINT),
    departed,
    diverted,
    addedFlights,
  ];
  return { node, adder, settle, serialize };
}
