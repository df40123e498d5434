// The set-up's map: the traffic, which of it is in the program, and the FCAs to draw or drag.

import { asJsonFile, post } from "../api/api.js";
import { el, fill, keepingFocus } from "../display/dom.js";
import { marked, panel } from "../display/panels.js";
import { bareGeometry, curved, isBare, linesOf, near, unbroken } from "../map/geometry.js";
import {
  AirspaceMap,
  fcaShape,
  locateAirports,
  outlineOf,
  resourceKey,
  resourceShape,
} from "../map/map.js";
import { extent, RouteLayer, weighted } from "../map/route-layer.js";
import { fcaName, objectsIn } from "../program/fcas.js";
import { askForAirport } from "./airport-picker.js";
import { FcaEditor } from "./fca-editor.js";
import { askForPoints } from "./typed-shape.js";

/** `on` has `select(fca)`, and `restructure()` for an FCA that is given a shape or an airport. */
export function setupMap(draft, on, signal) {
  const map = new AirspaceMap(signal);
  const routes = new RouteLayer(map, signal);
  const editor = new FcaEditor(
    map,
    draft.history,
    { reshape, pickAirport, typePoints, changed },
    signal,
  );
  const chooser = el("span");
  let positions = new Map();
  const legend = el("div.legend");
  const drawable = (holder) => ({ ...holder, geometry: draft.geometryOf(holder) });
  const shapes = () =>
    draft.fcas.map((fca) => fcaShape(drawable(fca), draft.fcas.length > 1, positions));
  /** The resources as last checked, which include the tips. */
  let checkedResources = null;
  /** The flights as last checked, with their route strings and published routes as lines. */
  let checkedFlights = null;
  const firstLongitude = () => outlineOf(shapes())[0]?.[0];
  let centre = firstLongitude() ?? -95;
  let lineOf = new Map();
  let crossing = new Set();

  function changed() {
    checkedResources = null;
    on.restructure();
  }
  function reshape(shape) {
    draft.setGeometry(shape);
    changed();
  }
  async function typePoints() {
    const shape = await askForPoints(draft);
    if (!shape) return;
    reshape(shape);
    // Unlike one that is drawn, it may lie out of view.
    frame();
  }
  function frame() {
    const ends = [...lineOf.values()].flatMap((line) => [line[0], line.at(-1)]);
    map.frame(extent(outlineOf(shapes(), centre), ends, 0.025));
  }
  async function pickAirport() {
    const code = await askForAirport(draft);
    if (!code) return;
    draft.setAirport(code);
    on.restructure();
  }
  /** The shapes that are not being edited. The legend follows them. */
  function otherShapes() {
    const resources = (checkedResources ?? objectsIn(draft.body.resources))
      .map(drawable)
      .map(resourceShape);
    fill(legend, marked("fca", "FCA"), resourceKey(resources), [
      marked("primary", "In the program"),
      marked("traffic", "Other flights"),
      editor.hint,
    ]);
    return [...resources, ...shapes().filter((_, n) => draft.fcas[n] !== draft.selected)];
  }
  function showShapes() {
    const { fcas, selected } = draft;
    editor.show(shapes()[fcas.indexOf(selected)], otherShapes(), centre);
    const onchange = ({ target }) => on.select(fcas[target.selectedIndex]);
    const options = fcas.map((fca) => el("option", { selected: fca === selected }, fcaName(fca)));
    const attributes = { "aria-label": "FCA to edit", "data-focus": "fca-to-edit", onchange };
    keepingFocus(() => fill(chooser, fcas.length > 1 && el("select.small", attributes, options)));
  }
  /** Show the FCAs as they now are, with any airport whose position is not yet known. */
  async function showFcas() {
    showShapes();
    const codes = draft.fcas.map(({ airport }) => airport).filter((code) => !positions.has(code));
    const found = await locateAirports(codes, draft.request, signal);
    positions = new Map([...positions, ...found]);
    if (found.size) showShapes();
  }
  function showTraffic() {
    const [inside, outside] = [new Map(), new Map()];
    for (const [id, line] of lineOf) {
      const counts = crossing.has(id) ? inside : outside;
      counts.set(line, (counts.get(line) ?? 0) + 1);
    }
    routes.show([
      ...weighted(outside, { colour: "traffic" }, Math.min(5 / Math.sqrt(lineOf.size), 0.4)),
      ...weighted(inside, { colour: "primary" }, Math.min(6 / Math.sqrt(crossing.size), 0.6)),
    ]);
  }
  /** Have the service read each shape that is text, a feature or a collection. */
  async function readShapes() {
    for (const holder of [...draft.fcas, ...objectsIn(draft.request.resources)]) {
      const { geometry } = holder;
      if (!geometry || isBare(geometry) || draft.shapesRead.has(holder)) continue;
      const file = typeof geometry === "string" ? new Blob([geometry]) : asJsonFile(geometry);
      try {
        const shape = await post("shapes", file, { signal });
        // The request's check tells of any repair, or says why it cannot be read.
        const warnings = [shape.altitude_warning].filter(Boolean);
        draft.shapesRead.set(holder, { ...shape, warnings });
      } catch (error) {
        if (!error.faults) throw error;
      }
    }
  }
  async function locateTraffic() {
    await readShapes();
    const visited = draft.flights.flatMap(airportsOf);
    const metered = draft.fcas.map(({ airport }) => airport);
    positions = await locateAirports([...metered, ...visited], draft.request, signal);
    centre = firstLongitude() ?? positions.values().next().value?.[0] ?? centre;
    lineOf = traceFlights(checkedFlights ?? draft.flights, positions, centre);
    const visits = Map.groupBy(visited, (code) => code);
    map.showAirports(
      [...positions].map(([code, at]) => ({
        code,
        position: near(at, centre),
        flights: visits.get(code)?.length ?? 0,
      })),
    );
    frame();
    showShapes();
    showTraffic();
  }

  showShapes();
  map.node.append(legend);
  return {
    node: panel(["Flow-constrained area", chooser], editor.tools, map.node),
    showFcas,
    locateTraffic,
    /** `request` is the explicit form, and `ids` are those of the flights in the program. */
    showChecked(request, ids) {
      [checkedResources, checkedFlights, crossing] = [request.resources, request.flights, ids];
      editor.showOthers(otherShapes());
      lineOf = traceFlights(checkedFlights, positions, centre);
      showTraffic();
    },
  };
}

function airportsOf({ origin, destination }) {
  return [origin, destination].filter((code) => typeof code === "string" && code);
}

/** Each flight's line, by its id. Flights between the same two airports share one. */
function traceFlights(flights, positions, centre) {
  const [lineOf, shared] = [new Map(), new Map()];
  for (const flight of flights) {
    const ends = airportsOf(flight)
      .sort()
      .map((code) => positions.get(code))
      .filter(Boolean);
    const points = linesOf(bareGeometry(flight.route))[0] ?? ends;
    if (points.length < 2) continue;
    const key = String(points);
    if (!shared.has(key)) shared.set(key, unbroken(curved(points), centre));
    lineOf.set(flight.id, shared.get(key));
  }
  return lineOf;
}
