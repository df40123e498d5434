// A request's FCAs, whether it gives one as `fca` or several as `fcas`.

import { momentOf } from "../forms/fields.js";

export function isObject(value) {
  return value?.constructor === Object;
}

/** The objects in what should be a list. A draft may hold anything, for the service to refuse. */
export function objectsIn(list) {
  return Array.isArray(list) ? list.filter(isObject) : [];
}

/** There is always at least one, though it may be empty. */
export function fcasOf(request) {
  const listed = objectsIn(request.fcas);
  if (listed.length) return listed;
  return [isObject(request.fca) ? request.fca : {}];
}

/** The JSON pointer to one of the request's FCAs. */
export function pointerTo(request, fca) {
  const index = Array.isArray(request.fcas) ? request.fcas.indexOf(fca) : -1;
  return index < 0 ? "/fca" : `/fcas/${index}`;
}

export function fcaName(fca) {
  return String(fca.id || fca.airport || "FCA");
}

export function hasLocation(fca) {
  return Boolean(fca.geometry || fca.airport);
}

/** The earliest start and the latest end, in milliseconds; NaN where no FCA has one. */
export function spanOf(fcas) {
  const extreme = (pick, name) => {
    const times = fcas.map((fca) => momentOf(fca[name])).filter(Number.isFinite);
    return times.length ? pick(...times) : Number.NaN;
  };
  return [extreme(Math.min, "start"), extreme(Math.max, "end")];
}

/** The first of FCA1, FCA2 and so on that none of these has as its `id`. */
export function newFcaId(fcas) {
  let n = 1;
  while (fcas.some(({ id }) => id === `FCA${n}`)) n += 1;
  return `FCA${n}`;
}

/** `wanted`, or with the least number after it that no item has as its `id`. */
export function unusedId(items, wanted) {
  const taken = new Set(items.map(({ id }) => id));
  let id = wanted;
  for (let n = 2; taken.has(id); n += 1) id = `${wanted} ${n}`;
  return id;
}
