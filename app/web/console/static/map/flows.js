// The service's flows, as strokes to draw and as words.

import { count, listed, number } from "../display/format.js";
import { linesOf, unbroken } from "./geometry.js";

export const KINDS = ["primary", "secondary", "reverted", "hybrid"];
/** More flows than this are all thin, and are not listed. */
const MAX_FEW = 60;
const WIDEST = 12;
const NARROWEST = 1.5;
// A thin line's opacity is its strength times the root of its share of the flights.
const STRENGTHS = { primary: 5, secondary: 9, reverted: 9, hybrid: 17, faded: 2 };

/** An answer of `/flows`, with each flow's properties and its `line` together in `flows`. */
export function withLines({ features, ...rest }, centre) {
  const points = features.map(({ geometry }) => linesOf(geometry).flat());
  const middle = centre ?? points[0]?.[0][0] ?? 0;
  const flows = features.map(({ properties }, n) => ({
    ...properties,
    line: unbroken(points[n], middle),
  }));
  return { ...rest, flows, areFew: flows.length <= MAX_FEW, centre: middle };
}

export function flightsIn(flows) {
  return flows.reduce((sum, flow) => sum + flow.flights, 0);
}

/** The legend's key to widths, { flights, width }, when `most` flights are drawn widest. */
export function widthKey(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  const flights = power * [5, 2, 1].find((times) => times * power <= most);
  return { flights, width: widthOf(flights, most) };
}

/** A flow of `most` flights is the widest. Each stroke keeps its `flow`. */
export function strokesOf({ flows, areFew }, { most, faded = false }) {
  const among = flightsIn(flows);
  return flows.map((flow) => {
    const strength = STRENGTHS[faded ? "faded" : flow.kind] * Math.sqrt(flow.flights / among);
    const opacity = Math.min(areFew ? 1 : strength, faded ? 0.22 : 1);
    return {
      flow,
      line: flow.line,
      colour: faded ? "traffic" : flow.kind,
      dashed: !faded && flow.kind === "hybrid",
      width: areFew ? widthOf(flow.flights, most) : 1,
      opacity,
      edged: areFew && !faded,
    };
  });
}

function widthOf(flights, most) {
  return Math.max((WIDEST * flights) / most, NARROWEST);
}

/** "ORD, MDW and 4 more → LGA", or with "↔" if it is flown both ways. */
export function endsOf(flow) {
  const end = (busiest, all) => {
    const more = all > busiest.length ? ` and ${all - busiest.length} more` : "";
    return `${busiest.join(", ")}${more}` || "?";
  };
  const [from, to] = [
    end(flow.from_airports, flow.from_airport_count),
    end(flow.to_airports, flow.to_airport_count),
  ];
  return `${from} ${flow.opposite_flights ? "↔" : "→"} ${to}`;
}

/** "52 flights, primary, through WEST; average delay 12 min". */
export function factsOf({ flights, flight_id: id, kind, fca_ids: ids, ...flow }) {
  const way = ids.length ? `through ${listed(ids.map((each) => each ?? "the FCA"))}` : "around";
  const minutes = flow.average_delay_minutes;
  const delay = `; ${flights > 1 ? "average " : ""}delay ${number(minutes, minutes < 10 ? 1 : 0)} min`;
  return `${flights > 1 ? count(flights, "flight") : id}, ${kind}, ${way}${minutes ? delay : ""}`;
}
