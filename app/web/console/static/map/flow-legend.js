// What explains the flows on a map: the legend, their list, and the one under the pointer.

import { el, fill } from "../display/dom.js";
import { count, number } from "../display/format.js";
import { marked } from "../display/panels.js";
import { endsOf, factsOf, flightsIn, KINDS, widthKey } from "./flows.js";

/** `shapeKeys` lead the legend. `onPoint(flow)` follows the pointer and the focus in the list. */
export function flowLegend(shapeKeys, onPoint) {
  const legend = el("div.legend");
  const items = el("ol");
  const list = el("details.flow-list", { ontoggle: drawList }, el("summary", "Flows"), items);
  list.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    list.open = false;
    list.firstChild.focus();
  });
  const reading = el("div.flow-reading", { hidden: true });
  let listed = [];

  function drawList() {
    const item = (flow) => {
      const [enter, leave] = [() => onPoint(flow), () => onPoint(null)];
      const events = {
        onpointerenter: enter,
        onfocus: enter,
        onpointerleave: leave,
        onblur: leave,
      };
      return el("li", { tabindex: 0, ...events }, described(flow));
    };
    fill(items, list.open && listed.map(item));
  }
  /** `answer` has the flows in colour. `most` is the number of flights that is drawn widest. */
  function show(answer, most) {
    const { flows, areFew, undrawn_flights: undrawn } = answer;
    const byKind = Object.groupBy(flows, ({ kind }) => kind);
    const key = areFew && flows[0]?.flights > 1 && widthKey(most);
    fill(legend, [
      shapeKeys,
      KINDS.filter((kind) => byKind[kind]).map((kind) =>
        el("span", marked(kind), " ", el("b", number(flightsIn(byKind[kind])))),
      ),
      key &&
        el("span.width-key", { style: { "--width": key.width } }, count(key.flights, "flight")),
      undrawn > 0 && el("span.muted", `${count(undrawn, "flight")} with no route to draw`),
    ]);
    if (listed === flows) return;
    listed = areFew ? flows : [];
    list.hidden = !listed.length;
    drawList();
  }
  /** Describe a flow beside a point of the map, or stop if there is none. */
  function read(flow, point) {
    reading.hidden = !flow;
    if (!flow) return;
    fill(reading, described(flow));
    const { clientWidth: room } = reading.parentNode;
    const left = Math.max(Math.min(point.x + 12, room - reading.offsetWidth - 4), 4);
    const above = point.y - reading.offsetHeight - 10;
    reading.style.translate = `${left}px ${above < 4 ? point.y + 16 : above}px`;
  }
  return { legend, list, reading, show, read };
}

function described(flow) {
  return [marked(flow.kind, endsOf(flow)), el("small.below", factsOf(flow))];
}
