// A flight that a revision adds. In the form's body it has `minutes`, by the index of each FCA.

import { getKeyCarrier } from "../api/api.js";
import { el } from "../display/dom.js";
import { faultSpot } from "../forms/validation-errors.js";
import { fcaName, hasLocation } from "../program/fcas.js";
import { afterTimeNow } from "./time-now.js";

export function createAddedFlightFields(planned, fields, pointer, onRemove) {
  // With a location for every FCA, the service computes the entries from the airports.
  const hasGeography = planned.fcas.every(hasLocation);
  const isOnlyFca = planned.fcas.length === 1;
  const createMinutesField = (fca, index) =>
    fields.number(`${pointer}/minutes/${index}`, `Minutes to ${fcaName(fca)}`, {
      unit: "min",
      required: isOnlyFca,
      placeholder: isOnlyFca ? null : "does not enter it",
      faultAt: isOnlyFca ? `${pointer}/minutes_to_fca` : undefined,
    });
  return el("div.fca-fold.stack", { role: "group", "aria-label": "New flight" }, [
    el("div.pair", [
      fields.text(`${pointer}/id`, "Flight", { required: true }),
      fields.time(`${pointer}/departure`, "Scheduled departure", {
        required: true,
        around: afterTimeNow(planned, fields.document),
      }),
      fields.text(`${pointer}/origin`, "Origin", { required: hasGeography }),
      fields.text(`${pointer}/destination`, "Destination", { required: hasGeography }),
      !getKeyCarrier() && fields.text(`${pointer}/carrier`, "Carrier"),
      !hasGeography && planned.fcas.map(createMinutesField),
    ]),
    faultSpot(pointer),
    el("div.row.links", el("button.link", { onclick: onRemove }, "Remove this flight")),
  ]);
}

/** Resolves to an error if the plan has the flight, whose schedule the service would then replace. */
export async function findAddedFlightErrors(search, { id = "" }, pointer) {
  const [match] = await search.lookUp(id, []);
  const detail = `${match?.flights[0]?.flight_id} is already a flight of this plan.`;
  return match?.flights.length ? [{ pointer: `${pointer}/id`, detail }] : [];
}

export function serializeAddedFlight({ fcas }, { minutes, ...flight }) {
  if (!minutes) return flight;
  if (fcas.length === 1) return { ...flight, minutes_to_fca: minutes[0] };
  const crossings = Object.entries(minutes)
    .map(([index, value]) => ({ fca_id: fcas[index].id, minutes_to_fca: value }))
    .sort((a, b) => a.minutes_to_fca - b.minutes_to_fca);
  return { ...flight, crossings };
}
