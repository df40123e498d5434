// A planned job's request holds much that the service worked out. An edit can make that stale.

import { fcasOf, objectsIn, spanOf } from "../program/fcas.js";

export function hasPath(flight) {
  return Boolean(flight?.route || (flight?.origin && flight.destination));
}

export function isTimed(flight) {
  return (flight.minutes_to_fca ?? flight.crossings ?? null) !== null;
}

/** The request without these tips, which the service adds again if there is a rate for them. */
export function withoutTips(request, tips) {
  if (!tips.length) return request;
  const ids = new Set(tips.map(({ id }) => id));
  const freed = (alternate) =>
    Array.isArray(alternate?.uses)
      ? { ...alternate, uses: alternate.uses.filter((use) => !ids.has(use?.resource_id)) }
      : alternate;
  const flights = request.flights.map((flight) =>
    Array.isArray(flight?.alternates)
      ? { ...flight, alternates: flight.alternates.map(freed) }
      : flight,
  );
  const resources = request.resources.filter((resource) => !tips.includes(resource));
  return { ...request, resources, flights };
}

/**
 * A flight's own routes stay, and so does a preferred route while `routing` asks for one. All that
 * depended on the old FCAs is worked out anew.
 */
export function withoutOldCrossings(flight, routing) {
  if (!hasPath(flight)) return flight;
  const { minutes_to_fca, crossings, miss_reason, issued, alternates, ...rest } = flight;
  const stale = routing?.published_routes ? ["cdr"] : ["cdr", "preferred"];
  if (stale.includes(rest.filing?.source)) {
    for (const name of ["route", "point_names", "filing"]) delete rest[name];
  } else if (rest.filing?.source === "geometry") delete rest.filing;
  const own = objectsIn(alternates)
    .filter(({ route, source }) => route && !source)
    .map(({ hybrids, crossings: _, ...alternate }) => alternate);
  return own.length ? { ...rest, alternates: own } : rest;
}

/**
 * Remove each `recovery_minutes` that the service computed, so that it is computed for the edited
 * rates. A revision's stays, because its issued flights must remain controlled.
 */
export function omitComputedRecovery(request) {
  if (objectsIn(request.flights).some(({ issued }) => issued)) return;
  for (const fca of fcasOf(request)) {
    if (fca.recovery_minutes === fca.computed_recovery_minutes) delete fca.recovery_minutes;
    delete fca.computed_recovery_minutes;
  }
}

/** Remove a `planning_time` that the service computed, unless the program has ended. */
export function omitComputedPlanningTime(request) {
  const [, end] = spanOf(fcasOf(request));
  const isComputed =
    request.planning_time && request.planning_time === request.computed_planning_time;
  if (isComputed && Date.now() < end) delete request.planning_time;
  delete request.computed_planning_time;
}
