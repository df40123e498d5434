// The plan's map: the FCAs, the flows in the chosen outcome, and the selected flights on top.

import { ResponseCache } from "../api/response-cache.js";
import { el, fill } from "../display/dom.js";
import { marked } from "../display/panels.js";
import { selectionOf } from "../flights/flight-list.js";
import { flowLegend } from "./flow-legend.js";
import { strokesOf, withLines } from "./flows.js";
import { near } from "./geometry.js";
import {
  AirspaceMap,
  fcaShape,
  locateAirports,
  outlineOf,
  resourceKey,
  resourceShape,
} from "./map.js";
import { extent, RouteLayer } from "./route-layer.js";

/** In degrees. */
const SAME_PLACE = 0.01;
/** The flights that the widest line stands for, at the least. */
const LEAST_WIDEST = 20;
const NO_FLOWS = { flows: [], areFew: true, airports: [], undrawn_flights: 0 };

/**
 * `state` has `outcome`, `search`, `show`, `flight` and `routes`; `update` changes them. Null if
 * the request has nothing to draw.
 */
export async function planMap(planned, state, update, signal) {
  const { fcas, request, plan } = planned;
  if (!plan.has_geography) return null;
  const codes = fcas.map(({ airport }) => airport);
  const positions = await locateAirports(codes, request, signal);
  const shapes = [
    ...fcas.map((fca) => fcaShape(fca, fcas.length > 1, positions)),
    ...request.resources.map(resourceShape),
  ].filter(({ geometry, position }) => geometry || position);
  return new PlanMap(planned, shapes, state, update, signal);
}

class PlanMap {
  /** The flights in the widest flow so far, so that the scale holds still as the slider moves. */
  #most = LEAST_WIDEST;
  /** The airports of the first flows, once the map is fitted to those. */
  #airports = null;
  #named = null;

  constructor(planned, shapes, state, update, signal) {
    Object.assign(this, { planned, state });
    this.centre = outlineOf(shapes)[0]?.[0];
    this.map = new AirspaceMap(signal);
    [this.faded, this.coloured, this.pointed] = [0, 1, 2].map(
      () => new RouteLayer(this.map, signal),
    );
    const load = async (query, until) => {
      const response = withLines(await planned.part("/flows", query, until), this.centre);
      if (response.flows.length) this.centre = response.centre;
      return response;
    };
    [this.traffic, this.selection, this.before] = [0, 1, 2].map(
      () => new ResponseCache(load, () => this.show()),
    );
    const framed = shapes.filter(({ kind, isTip }) => kind === "fca" || isTip);
    this.outline = outlineOf(framed, this.centre);
    this.map.showShapes(shapes, this.centre);
    this.map.frame(this.outline);

    const hasFca = shapes.some(({ kind }) => kind === "fca");
    const shapeKeys = [hasFca && marked("fca", "FCA"), resourceKey(shapes)];
    this.key = flowLegend(shapeKeys, (flow) => this.#pointOut(flow));
    const onchange = () => update({ routes: this.everyRoute.checked ? "all" : "" });
    this.everyRoute = el("input", { type: "checkbox", onchange });
    this.status = el("div.map-status");
    const tools = [el("label.check", this.everyRoute, "Every route"), this.key.list, this.status];
    this.map.node.append(el("div.map-tools", tools), this.key.legend, this.key.reading);
    this.map.leaflet.on("mousemove click", ({ containerPoint }) => this.#read(containerPoint));
    this.map.leaflet.on("mouseout movestart", () => this.#read(null));
    this.node = el("section.panel.plan-map", { "aria-label": "Routes" }, this.map.node);
  }

  show() {
    const { outcome, flight, routes } = this.state;
    this.everyRoute.checked = routes === "all";
    const query = { ...outcome.query, ...(routes === "all" && { bundle: false }) };
    const picks = flight ? { flight_id: flight } : selectionOf(this.planned, this.state);
    const asked = [
      [this.traffic, query],
      Object.keys(picks).length > 0 && [this.selection, { ...query, ...picks }],
      flight && outcome !== this.planned.lasting && [this.before, picks],
    ].filter(Boolean);
    const results = asked.map(([source, wanted]) => ({ source, ...source.request(wanted) }));
    const failed = results.find(({ error }) => error);
    const isLoading = !failed && !results.every(({ response }) => response);
    this.node.ariaBusy = String(isLoading);
    const retry = () => failed.source.retry();
    fill(this.status, [
      isLoading && "Loading the routes…",
      failed &&
        el("span", { role: "alert" }, `The routes cannot be shown. ${failed.error.message} `),
      failed && el("button.link", { onclick: retry }, "Try again"),
    ]);
    if (failed) this.#draw(NO_FLOWS);
    else if (!isLoading) this.#draw(...results.map(({ response }) => response));
  }

  /** `before` is the chosen flight's initial route, which is drawn under its route now. */
  #draw(traffic, selection, before) {
    if (!this.#airports && traffic.flows.length) this.#frame(traffic);
    const busiest = ({ flows }) => Math.max(flows[0]?.flights ?? 0, LEAST_WIDEST);
    if (traffic.areFew) this.#most = Math.max(this.#most, busiest(traffic));
    const most = selection ? busiest(selection) : this.#most;
    const strokes = strokesOf(selection ?? traffic, { most });
    const traced = (some, width) => some.map((stroke) => ({ ...stroke, width, opacity: 1 }));
    this.faded.show(selection ? strokesOf(traffic, { most: this.#most, faded: true }) : []);
    this.coloured.show(
      this.state.flight
        ? [...traced(strokesOf(before ?? NO_FLOWS, { most }), 1.5), ...traced(strokes, 3)]
        : strokes,
    );
    this.#nameAirports(selection);
    this.key.show(selection ?? traffic, most);
    this.#read(null);
  }

  /** Those of the selected flights come first. */
  #nameAirports(selection) {
    const named = selection ?? this.#airports;
    if (named === this.#named) return;
    this.#named = named;
    const selected = selection ? this.#placed(selection, () => 1e6) : [];
    this.map.showAirports([...selected, ...(this.#airports ?? [])]);
  }

  /** An response's airports, for a map that names the busiest: `weightAt` multiplies their flights. */
  #placed({ airports }, weightAt) {
    return airports.map(({ code, longitude, latitude, flights }) => {
      const position = near([longitude, latitude], this.centre);
      return { code, position, flights: flights * weightAt(position) };
    });
  }

  #frame(traffic) {
    const { flows } = traffic;
    const endsAFlow = ([x, y]) =>
      flows.some(({ line }) =>
        [line[0], line.at(-1)].some((end) => Math.hypot(end[0] - x, end[1] - y) < SAME_PLACE),
      );
    this.#airports = this.#placed(traffic, (position) => (endsAFlow(position) ? 10 : 1));
    const ends = flows.flatMap(({ line, flights }) =>
      Array.from({ length: flights }, () => [line[0], line.at(-1)]).flat(),
    );
    this.map.frame(extent(this.outline, ends, 0.03));
  }

  #read(point) {
    const flow = point && this.coloured.strokeAt(point)?.flow;
    this.#pointOut(flow);
    this.key.read(flow, point);
  }

  #pointOut(flow) {
    const stroke = flow && this.coloured.strokes.find((each) => each.flow === flow);
    const edge = stroke && { ...stroke, colour: "ink", width: stroke.width + 2.5, dashed: false };
    this.pointed.show(stroke ? [edge, stroke].map((each) => ({ ...each, opacity: 1 })) : []);
  }
}
