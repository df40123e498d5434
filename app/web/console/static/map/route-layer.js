// Thousands of routes on one canvas. Leaflet's own lines are too slow to change in a frame.

import { el, rem } from "../display/dom.js";
import * as L from "./leaflet.js";
import { latLng } from "./map.js";

const NEAR_PIXELS = 6;

export class RouteLayer {
  strokes = [];
  #inks = new Map();
  #projected = new WeakMap();

  constructor(map, signal) {
    this.map = map.leaflet;
    this.canvas = el("canvas.routes");
    this.map.getPane("routes").append(this.canvas);
    this.map.on("move resize", () => this.#draw());
    const repaint = () => {
      this.#inks.clear();
      this.#draw();
    };
    addEventListener("themechange", repaint, { signal });
  }

  /**
   * Each stroke is { line, colour, opacity, width, dashed, edged }. `colour` names a CSS variable.
   * A pale edge sets a stroke apart from those under it.
   */
  show(strokes) {
    const isDrawn = (stroke, n) =>
      Object.entries(stroke).every(([key, value]) => this.strokes[n][key] === value);
    if (strokes.length === this.strokes.length && strokes.every(isDrawn)) return;
    this.strokes = strokes;
    this.#draw();
  }

  /** The stroke that is drawn at this point of the map's frame, the uppermost of several. */
  strokeAt(containerPoint) {
    const { map } = this;
    const zoom = 2 ** map.getZoom();
    const onMap = map.containerPointToLayerPoint(containerPoint).add(map.getPixelOrigin());
    const at = onMap.divideBy(zoom);
    const isWithin =
      (reach) =>
      ({ line, width }) =>
        this.#project(line).some(
          (point, n, points) =>
            n > 0 &&
            zoom * L.LineUtil.pointToSegmentDistance(at, points[n - 1], point) <= reach + width / 2,
        );
    return this.strokes.findLast(isWithin(1)) ?? this.strokes.findLast(isWithin(NEAR_PIXELS));
  }

  #draw() {
    const { canvas, map } = this;
    if (!canvas.isConnected) return;
    const [size, density, unit] = [map.getSize(), devicePixelRatio, rem() / 14];
    const corner = map.containerPointToLayerPoint([0, 0]);
    L.DomUtil.setPosition(canvas, corner);
    const [width, height] = [Math.round(size.x * density), Math.round(size.y * density)];
    if (canvas.width !== width || canvas.height !== height) {
      Object.assign(canvas, { width, height });
      Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    }

    const pen = canvas.getContext("2d");
    const [origin, zoom] = [map.getPixelOrigin().add(corner), 2 ** map.getZoom()];
    pen.reset();
    pen.scale(density, density);
    pen.lineJoin = "round";
    let inked = null;
    const stroke = (colour, opacity, width) => {
      if (colour !== inked) pen.strokeStyle = this.#ink(colour);
      inked = colour;
      pen.globalAlpha = opacity;
      pen.lineWidth = width * unit;
      pen.stroke();
    };
    for (const { line, colour, opacity, width, dashed, edged } of this.strokes) {
      pen.lineCap = dashed ? "butt" : "round";
      pen.setLineDash(dashed ? [(5 + width) * unit, 3 * unit] : []);
      pen.beginPath();
      for (const { x, y } of this.#project(line))
        pen.lineTo(x * zoom - origin.x, y * zoom - origin.y);
      if (edged) stroke("land", 0.7, width + 1.4);
      stroke(colour, opacity, width);
    }
  }

  /** A canvas cannot read a CSS variable, so the browser is made to work it out. */
  #ink(colour) {
    if (!this.#inks.has(colour)) {
      this.canvas.style.color = `var(--${colour})`;
      this.#inks.set(colour, getComputedStyle(this.canvas).color);
    }
    return this.#inks.get(colour);
  }

  #project(line) {
    if (!this.#projected.has(line)) {
      this.#projected.set(
        line,
        line.map((point) => this.map.project(latLng(point), 0)),
      );
    }
    return this.#projected.get(line);
  }
}

/** A stroke for each line that `flights` share. The more flights, the more opaque it is. */
export function weighted(flightsByLine, style, strength) {
  return [...flightsByLine].map(([line, flights]) => ({
    line,
    width: 1,
    ...style,
    opacity: Math.min(strength * Math.sqrt(flights), 0.9),
  }));
}

/** What to fit in view: the shapes, and the ends of flights but for a share on each side. */
export function extent(shapePoints, ends, leftOut) {
  const corner = (share) =>
    [0, 1].map((axis) => {
      const values = Float64Array.from(ends, (point) => point[axis]).sort();
      return values[Math.round(share * (values.length - 1))];
    });
  return ends.length ? [...shapePoints, corner(leftOut), corner(1 - leftOut)] : shapePoints;
}
