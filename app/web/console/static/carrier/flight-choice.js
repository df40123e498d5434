// The flights that a carrier has chosen, and a button for each change that can be made to them.

import { el, fill } from "../display/dom.js";
import { count } from "../display/format.js";
import { FlightPicker, pickedFlight } from "../revision/flight-picker.js";
import { FlightSearch } from "../revision/flight-search.js";
import { isSameCarrier } from "./carriers.js";
import { changeInWords, possibleTrades } from "./slot-trades.js";

const LABEL = "Flights to change";
const FIXED = {
  departed: "has departed, so it cannot be changed",
  exempt: "is exempt, so it can be cancelled but cannot trade",
  frozen: "is frozen, so it can be cancelled but cannot trade",
};

/**
 * `fixed(flight)` is a key of FIXED or undefined, and `free()` is as `freeSlots`. `onAdd(changes)`
 * follows a click on a change, and `onChoose(flights)` a change in which flights are chosen, which
 * are `initialFlights` at first.
 */
export function flightChoice(planned, carrier, options) {
  const { fixed, free, onAdd, onChoose, initialFlights = [] } = options;
  const chosen = new Map(initialFlights.map((flight) => [flight.flight_id, flight]));
  const chips = el("div.picked-flights");
  const offers = el("div.offers", { role: "group", "aria-label": "What to do with them" });
  const picker = new FlightPicker({
    search: new FlightSearch(planned, carrier),
    label: LABEL,
    pointer: "/chosen",
    onPick: (flights) => choose(flights, true),
    objection({ flight_id: id, carrier: owner, reason }) {
      if (!isSameCarrier(owner, carrier))
        return `${id} belongs to ${owner ?? "no carrier"}, not ${carrier}.`;
      return reason && `${id} is outside the program, so it has no slot.`;
    },
  });

  function choose(flights, isChosen) {
    for (const flight of flights) {
      if (isChosen) chosen.set(flight.flight_id, flight);
      else chosen.delete(flight.flight_id);
    }
    draw();
    onChoose([...chosen.values()]);
  }
  function offer(words, changes) {
    const onclick = () => {
      chosen.clear();
      onAdd(changes);
      picker.input.focus({ preventScroll: true });
    };
    return el("button.small", { onclick }, words);
  }
  function trade(change) {
    return offer(changeInWords(change), [change]);
  }
  function cancellation(flights) {
    const changes = flights.map(({ flight_id: id }) => ({ kind: "cancel", ids: [id] }));
    const words =
      changes.length > 1 ? `Cancel ${count(changes.length, "flight")}` : changeInWords(changes[0]);
    return offer(words, changes);
  }
  function advice(flights) {
    const stuck = flights
      .filter(fixed)
      .map((flight) => `${flight.flight_id} ${FIXED[fixed(flight)]}.`);
    if (stuck.length) return stuck.slice(0, 3).join(" ");
    if (!flights.length) return "Tick flights in the table, or type them here.";
    return (
      flights.length === 1 &&
      "Choose a second flight to swap with it, or to move it into that one's slot."
    );
  }
  function draw() {
    const flights = [...chosen.values()];
    const chip = (flight) =>
      pickedFlight(flight.flight_id, LABEL, () => {
        choose([flight], false);
        picker.input.focus();
      });
    const canCancel = !flights.some((flight) => fixed(flight) === "departed");
    const words = advice(flights);
    fill(chips, flights.map(chip));
    fill(
      offers,
      flights.length > 0 && [
        possibleTrades(flights, free(), fixed).map(trade),
        canCancel && cancellation(flights),
      ],
      words && el("small", words),
    );
  }
  draw();
  return {
    node: el("div", picker.node, chips, offers),
    has: (flight) => chosen.has(flight.flight_id),
    isEmpty: () => !chosen.size && !picker.input.value,
    choose,
    draw,
  };
}
