// A plan's carriers, and the address of each one's view.

import { get, getKeyCarrier, jobPath } from "../api/api.js";
import { jobLink } from "../browser/address.js";
import { store, stored } from "../browser/tab-storage.js";

const LAST_CARRIER = "afp-carrier";

/** The carriers of the affected flights, in order. Of those that differ only in case, the first. */
export function carriersOf({ plan }) {
  const named = plan.fairness.carriers.map(({ carrier }) => carrier).filter(Boolean);
  const spellings = Map.groupBy(named.toSorted(), comparable);
  return [...spellings.values()].map(([first]) => first);
}

export function isSameCarrier(first, second) {
  return comparable(first) === comparable(second);
}

/** With no carrier, the view asks for one. */
export function carrierLink(jobId, carrier) {
  return `${jobLink(jobId)}/carrier${carrier ? `?${new URLSearchParams({ carrier })}` : ""}`;
}

/** For a carrier key: resolves to the URL that replaces `path`, or null if the key may open that. */
export async function findCarrierRedirect(path, signal) {
  const [section, jobId, view] = path.split("/");
  if (jobId) return view === "carrier" ? null : carrierLink(jobId, getKeyCarrier());
  if (section === "jobs") return null;
  const [newest] = (await get("jobs", { query: { limit: 1 }, signal })).items;
  const timeline = newest && (await get(jobPath(newest.id, "/timeline"), { signal }));
  return timeline?.in_force_id ? carrierLink(timeline.in_force_id, getKeyCarrier()) : "#/jobs";
}

export function noteCarrier(carrier) {
  store(LAST_CARRIER, carrier);
}

/** The carrier whose view was last opened in this tab, if it has flights in this plan. */
export function lastCarrier(planned) {
  return carriersOf(planned).find((name) => isSameCarrier(name, stored(LAST_CARRIER)));
}

function comparable(carrier) {
  return carrier?.trim().toLowerCase();
}
