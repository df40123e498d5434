// A carrier's list of changes, and which of its flights can take part in one.
//
// A change is { kind, ids }: "swap" has two flights, "move" a flight and the one whose slot it takes,
// and "cancel" one flight. A move into an open slot also has that `slot`, as the service gives it.

import { clock } from "../display/format.js";

const LISTS = { swap: "swaps", move: "moves", cancel: "cancelled" };

export function changeInWords({ kind, ids: [first, second], slot }) {
  const open =
    slot && `the open slot at ${[slot.fca_id, clock(slot.time)].filter(Boolean).join(" ")}`;
  return {
    swap: `Swap ${first} and ${second}`,
    move: `Move ${first} into ${open || `the slot of ${second}`}`,
    cancel: `Cancel ${first}`,
  }[kind];
}

/** The fields of a substitution that make these changes. */
export function substitutionOf(changes) {
  const { swap = [], move = [], cancel = [] } = Object.groupBy(changes, ({ kind }) => kind);
  return {
    swaps: swap.map(({ ids }) => ids),
    moves: move.map(({ ids, slot }) => ({
      flight_id: ids[0],
      slot_of: ids[1],
      open_at: slot?.time,
    })),
    cancelled: cancel.flatMap(({ ids }) => ids),
  };
}

/** Where one of the changes is in `substitutionOf` them. */
export function pointerToChange(changes, change) {
  const alike = changes.filter(({ kind }) => kind === change.kind);
  return `/${LISTS[change.kind]}/${alike.indexOf(change)}`;
}

/** The flights that these changes take out of their own slots. */
export function leavers(changes) {
  return changes.flatMap(({ kind, ids }) => (kind === "swap" ? ids : ids[0]));
}

/** The slots to move into, as { sourceId, slot }: those `open`, and those that these changes leave. */
export function freeSlots(changes, open) {
  const key = (sourceId, slot) => JSON.stringify([sourceId, slot?.time, slot?.fca_id]);
  const moves = changes.filter(({ kind }) => kind === "move");
  const taken = new Set(moves.map(({ ids, slot }) => key(ids[1], slot)));
  return [
    ...open.map((slot) => ({ sourceId: slot.given_up_by, slot })),
    ...changes.filter(({ kind }) => kind !== "swap").map(({ ids }) => ({ sourceId: ids[0] })),
  ].filter(({ sourceId, slot }) => !taken.has(key(sourceId, slot)));
}

/** The changes that can be made to the `chosen` flights, none of which is `fixed(flight)`. */
export function possibleTrades(chosen, free, fixed) {
  if (chosen.length > 2 || chosen.some(fixed)) return [];
  const [first, second] = chosen;
  const move = (target, sourceId, slot) => ({
    kind: "move",
    ids: [target.flight_id, sourceId],
    slot,
  });
  if (!second) {
    const others = free.filter(({ sourceId, slot }) => slot || sourceId !== first.flight_id);
    return others.map(({ sourceId, slot }) => move(first, sourceId, slot));
  }
  // A flight that is rerouted around every FCA has no slot to give.
  const holdsSlot = ({ entries }) => entries.length > 0;
  return [
    chosen.every(holdsSlot) && { kind: "swap", ids: [first.flight_id, second.flight_id] },
    holdsSlot(second) && move(first, second.flight_id),
    holdsSlot(first) && move(second, first.flight_id),
  ].filter(Boolean);
}
