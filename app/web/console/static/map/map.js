// A map with coastlines and borders, and the marks that every map has: shapes and airports.

import { get } from "../api/api.js";
import { el, rem } from "../display/dom.js";
import { marked } from "../display/panels.js";
import { isTip } from "../program/defaults.js";
import { fcaName } from "../program/fcas.js";
import { curved, linesOf, near, unbroken } from "./geometry.js";
import * as L from "./leaflet.js";

const CODES_A_CALL = 500;
const MAX_CODES = 5000;
const FILLED = ["land", "lakes"];
const UNITED_STATES = [
  [-124, 25],
  [-67, 49],
];
let basemap = null;

export const latLng = ([longitude, latitude]) => L.latLng(latitude, longitude);

/** An FCA as `showShapes` takes it. `positions` has the airports' by code. */
export function fcaShape(fca, isOneOfSeveral, positions) {
  return {
    kind: "fca",
    geometry: fca.geometry,
    position: positions.get(fca.airport),
    label: (isOneOfSeveral || fca.airport) && fcaName(fca),
  };
}

/** A resource as `showShapes` takes it. */
export function resourceShape(resource) {
  return { kind: "resource", geometry: resource.geometry, isTip: isTip(resource) };
}

/** The legend's entry for the resources among these shapes. */
export function resourceKey(shapes) {
  const resources = shapes.filter(({ kind, geometry }) => kind === "resource" && geometry);
  const tips = resources.filter((shape) => shape.isTip).length;
  const name = tips === resources.length ? "Tip" : tips ? "Tip or other resource" : "Resource";
  return resources.length > 0 && marked("resource", name);
}

/** Every point of these shapes, in the copy of the world nearest to `centre`. */
export function outlineOf(shapes, centre = 0) {
  const lines = ({ geometry, position }) => (position ? [[position]] : linesOf(geometry));
  return shapes.flatMap(lines).flatMap((line) => unbroken(line, centre));
}

export class AirspaceMap {
  #airports = [];
  #named = [];
  #home = UNITED_STATES;
  #moved = false;

  constructor(signal) {
    const surface = el("div.surface", { role: "application", "aria-label": "Map" });
    // Leaflet cannot see a style sheet's position on a node that is not yet in the page.
    surface.style.position = "absolute";
    const button = (label, text, onclick) =>
      el("button", { "aria-label": label, title: label, onclick }, text);
    const zoom = (levels) => {
      this.#moved = true;
      this.leaflet.setZoom(this.leaflet.getZoom() + levels);
    };
    this.node = el("div.map", [
      surface,
      el("div.zoom", [
        button("Zoom in", "+", () => zoom(0.7)),
        button("Zoom out", "−", () => zoom(-0.7)),
        button("Fit to the traffic", "⌂", () => this.frame(this.#home)),
      ]),
      el("small.credit", "Made with Natural Earth"),
    ]);
    this.leaflet = L.map(surface, {
      attributionControl: false,
      zoomControl: false,
      zoomAnimation: false,
      doubleClickZoom: false,
      trackResize: false,
      zoomSnap: 0,
      minZoom: 1,
      maxZoom: 9,
    }).setView([38, -95], 4);
    this.leaflet.createPane("basemap").style.zIndex = 200;
    this.leaflet.createPane("routes").style.zIndex = 300;
    this.shapes = L.layerGroup().addTo(this.leaflet);
    this.labels = L.layerGroup().addTo(this.leaflet);
    this.leaflet.on("zoomend", () => this.#label());
    for (const gesture of ["pointerdown", "wheel", "keydown"]) {
      surface.addEventListener(
        gesture,
        () => {
          this.#moved = true;
        },
        { passive: true },
      );
    }
    const resizing = new ResizeObserver(() => {
      this.leaflet.invalidateSize();
      if (!this.#moved) this.frame(this.#home);
    });
    resizing.observe(surface);
    signal.addEventListener("abort", () => {
      resizing.disconnect();
      this.leaflet.remove();
    });
    this.#drawBasemap(signal);
  }

  /** Fit these points in view, now and whenever the map changes size, until the user moves it. */
  frame(points) {
    if (points.length) this.#home = points;
    this.#moved = false;
    if (!this.node.clientHeight) return;
    const margins = {
      paddingTopLeft: [4 * rem(), 2 * rem()],
      paddingBottomRight: [5 * rem(), 3.5 * rem()],
    };
    const options = { ...margins, maxZoom: 7, animate: false };
    this.leaflet.fitBounds(L.latLngBounds(this.#home.map(latLng)), options);
  }

  /** Each shape is { kind: "fca" or "resource", geometry or an airport's position, label }. */
  showShapes(shapes, centre) {
    this.shapes.clearLayers();
    this.#named = [];
    for (const { kind, geometry, position, label } of shapes) {
      const lines = linesOf(geometry).map((line) => unbroken(curved(line), centre).map(latLng));
      const draw = String(geometry?.type).endsWith("Polygon") ? L.polygon : L.polyline;
      for (const part of lines.length ? ["halo", "edge"] : []) {
        const area = draw === L.polygon ? " area" : "";
        draw(lines, { className: `${kind} ${part}${area}`, interactive: false }).addTo(this.shapes);
      }
      const at = position
        ? latLng(near(position, centre))
        : lines[0] && L.latLngBounds(lines[0]).getCenter();
      if (!label || !at) continue;
      this.#named.push(at);
      const className = position ? "fca-name metered" : "fca-name";
      const icon = L.divIcon({ className, html: el("span", label), iconSize: null });
      const options = { icon, interactive: false, keyboard: false, zIndexOffset: 400 };
      L.marker(at, options).addTo(this.shapes);
    }
    this.#label();
  }

  /** Each airport is { code, position, flights }. The busiest are named, as far as there is room. */
  showAirports(airports) {
    this.#airports = airports.toSorted((a, b) => b.flights - a.flights).slice(0, 150);
    this.#label();
  }

  #label() {
    this.labels.clearLayers();
    const [taken, unit] = [this.#named.map((at) => this.leaflet.project(at)), rem()];
    for (const { code, position } of this.#airports) {
      const at = this.leaflet.project(latLng(position));
      const crowds = ({ x, y }) =>
        Math.abs(x - at.x) < 4.2 * unit && Math.abs(y - at.y) < 2.4 * unit;
      if (taken.some(crowds)) continue;
      taken.push(at);
      const icon = L.divIcon({ className: "airport", html: el("span", code), iconSize: null });
      L.marker(latLng(position), { icon, interactive: false, keyboard: false }).addTo(this.labels);
    }
  }

  async #drawBasemap(signal) {
    basemap ??= fetch("console/map/basemap.json").then((response) => response.json());
    const { layers, units_a_degree: units } = await basemap;
    if (signal.aborted) return;
    for (const [name, lines] of Object.entries(layers)) {
      for (const shift of [-360, 0, 360]) {
        const points = lines.map((line) => decode(line, units, shift));
        const options = { pane: "basemap", className: name, interactive: false, smoothFactor: 0.4 };
        (FILLED.includes(name) ? L.polygon : L.polyline)(points, options).addTo(this.leaflet);
      }
    }
  }
}

function decode(steps, units, shift) {
  const points = [];
  for (let n = 0, x = 0, y = 0; n < steps.length; n += 2) {
    x += steps[n];
    y += steps[n + 1];
    points.push(L.latLng(y / units, x / units + shift));
  }
  return points;
}

/** Resolves to a Map of [longitude, latitude] by code. A code that is not known is left out. */
export async function locateAirports(codes, request, signal) {
  const used = [...new Set(codes)].filter((code) => typeof code === "string").slice(0, MAX_CODES);
  const listed = used.filter((code) => /^\s*\w{3,4}\s*$/.test(code));
  const positions = new Map();
  for (let first = 0; first < listed.length; first += CODES_A_CALL) {
    const query = { code: listed.slice(first, first + CODES_A_CALL) };
    const { items } = await get("airports", { query, signal });
    for (const { code, longitude, latitude } of items) positions.set(code, [longitude, latitude]);
  }
  for (const code of used) {
    const own = request.airports?.[code];
    const at = Array.isArray(own) ? own : [own?.longitude ?? own?.lon, own?.latitude ?? own?.lat];
    if (at.length > 1 && at.every(Number.isFinite)) positions.set(code, at);
  }
  return positions;
}
