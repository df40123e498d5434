// Choosing the airport whose arrivals an FCA meters.

import { get } from "../api/api.js";
import { el, uniqueId } from "../display/dom.js";
import { count } from "../display/format.js";
import { openDialog } from "../forms/dialog.js";
import { Fields } from "../forms/fields.js";

const MAX_OFFERED = 200;

/** Resolves to an airport's code, or to null if the user cancels. */
export async function askForAirport(draft) {
  const arrivals = Map.groupBy(draft.flights, ({ destination }) => destination);
  const busiest = [...arrivals]
    .filter(([code]) => typeof code === "string")
    .sort((a, b) => b[1].length - a[1].length)
    .slice(0, MAX_OFFERED);
  const option = ([value, flights]) => el("option", { value }, count(flights.length, "arrival"));
  const offered = el("datalist", { id: uniqueId() }, busiest.map(option));
  const answer = { code: busiest.length === 1 ? busiest[0][0] : undefined };
  const attributes = { list: offered.id, required: true, placeholder: "LGA or KLGA" };
  const chosen = await openDialog({
    title: "Meter an airport's arrivals",
    action: "Use this airport",
    content: [
      el("p.muted", "This makes a ground delay program: no flight can fly around an airport."),
      new Fields(answer, {}).text("/code", "Airport", attributes),
      offered,
    ],
    async onSubmit() {
      if (Object.hasOwn(draft.request.airports ?? {}, answer.code)) return;
      answer.code = answer.code?.toUpperCase() ?? "";
      const { items } = await get("airports", { query: answer });
      if (!items.length) throw new Error(`No airport has the code ${answer.code}.`);
    },
  });
  return chosen ? answer.code : null;
}
