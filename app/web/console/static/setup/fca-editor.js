// Drawing an FCA on the map, dragging it or its corners, and undoing either.

import { el, fill, focusOn, keepingFocus } from "../display/dom.js";
import { linesOf, near, unbroken } from "../map/geometry.js";
import * as L from "../map/leaflet.js";
import { latLng } from "../map/map.js";

const MAX_HANDLES = 200;
export const LEAST_POINTS = { LineString: 2, Polygon: 3 };

const position = ({ lng, lat }) => [lng, Math.max(Math.min(lat, 85), -85)];
const tidy = (point) => near(point, 0).map((degrees) => Number(degrees.toFixed(3)));

export class FcaEditor {
  #shape = null;
  #centre = 0;
  #drawn = null;
  /** While drawing: { type, points, undone }. */
  #sketch = null;

  /**
   * `history` is the draft's FcaHistory. `on` has `reshape(geometry)`, `pickAirport()`,
   * `typePoints()`, and `changed()`, which follows a step through the history.
   */
  constructor(map, history, on, signal) {
    Object.assign(this, { map, history, on, tools: el("div.row"), hint: el("span.muted") });
    this.handles = L.layerGroup().addTo(map.leaflet);
    map.leaflet.on("click", ({ latlng }) => this.#addPoint(position(latlng)));
    map.leaflet.on("dblclick", () => this.#finish());
    map.leaflet.on("mousemove", ({ latlng }) => this.#preview(position(latlng)));
    addEventListener("keydown", (event) => this.#onKey(event), { signal });
  }

  /** Shapes are as the map takes them. `others` are shown but not edited. */
  show(shape, others, centre) {
    [this.#shape, this.others, this.#centre] = [shape, others, centre];
    this.#setSketch(null);
  }

  /** Change the other shapes, without disturbing a sketch or a drag. */
  showOthers(others) {
    this.others = others;
    this.#draw(this.#drawn);
  }

  #onKey(event) {
    const { target, shiftKey } = event;
    if (document.querySelector("dialog")) return;
    if (event.key === "Escape" && this.#sketch) this.#setSketch(null);
    if (event.key === "Enter" && !target.matches("input, button, a, summary")) this.#finish();
    // A text field has an undo of its own.
    if (!(event.ctrlKey || event.metaKey) || target.matches("input:not([type=checkbox])")) return;
    const key = event.key.toLowerCase();
    if (key !== "z" && key !== "y") return;
    event.preventDefault();
    if (key === "z" && !shiftKey) this.#undo();
    else this.#redo();
  }

  get #canUndo() {
    return this.#sketch ? this.#sketch.points.length > 0 : this.history.canUndo;
  }

  get #canRedo() {
    return this.#sketch ? this.#sketch.undone.length > 0 : this.history.canRedo;
  }

  #undo() {
    if (!this.#canUndo) return;
    if (this.#sketch) return this.#movePoint(this.#sketch.points, this.#sketch.undone);
    this.history.undo();
    this.on.changed();
  }

  #redo() {
    if (!this.#canRedo) return;
    if (this.#sketch) return this.#movePoint(this.#sketch.undone, this.#sketch.points);
    this.history.redo();
    this.on.changed();
  }

  #movePoint(from, to) {
    to.push(from.pop());
    this.#setSketch(this.#sketch);
  }

  #setSketch(sketch) {
    this.#sketch = sketch;
    this.map.node.classList.toggle("drawing", Boolean(sketch));
    this.handles.clearLayers();
    const sketched = sketch?.points.length ? shapeOf(sketch.type, sketch.points) : null;
    this.#draw(sketch ? sketched : this.#shape.geometry);
    const dragging =
      !sketch && this.#addHandles() && "Drag a corner, or the square to move it all.";
    fill(this.hint, sketch ? "Click each corner; double-click the last." : dragging);
    const hadFocus = this.tools.contains(document.activeElement);
    keepingFocus(() => fill(this.tools, this.#buttons()));
    if (hadFocus && !this.tools.contains(document.activeElement)) {
      focusOn(sketch ? "Cancel" : "Draw a line");
    }
  }

  #buttons() {
    const button = (text, onclick, more) =>
      el("button.small", { onclick, "data-focus": text, ...more }, text);
    const start = (type) => () => this.#setSketch({ type, points: [], undone: [] });
    const steps = [
      button("Undo", () => this.#undo(), { disabled: !this.#canUndo, title: "Ctrl+Z" }),
      button("Redo", () => this.#redo(), { disabled: !this.#canRedo, title: "Ctrl+Shift+Z" }),
    ];
    if (this.#sketch) {
      const cancel = () => this.#setSketch(null);
      return [button("Finish", () => this.#finish()), button("Cancel", cancel), steps];
    }
    return [
      button("Draw a line", start("LineString")),
      button("Draw an area", start("Polygon")),
      button("Type the points", () => this.on.typePoints()),
      button("Pick an airport", () => this.on.pickAirport()),
      steps,
    ];
  }

  #draw(geometry) {
    this.#drawn = geometry;
    this.map.showShapes([...this.others, { ...this.#shape, geometry }], this.#centre);
  }

  #addPoint(point) {
    if (!this.#sketch) return;
    const pixel = (place) => this.map.leaflet.project(latLng(place));
    const last = this.#sketch.points.at(-1);
    // A double click is two clicks as well.
    if (last && pixel(last).distanceTo(pixel(point)) <= 4) return;
    this.#setSketch({ ...this.#sketch, points: [...this.#sketch.points, point], undone: [] });
    this.#preview(point);
  }

  #preview(pointer) {
    if (this.#sketch?.points.length)
      this.#draw(shapeOf(this.#sketch.type, [...this.#sketch.points, pointer]));
  }

  #finish() {
    const { type, points } = this.#sketch ?? {};
    if (points?.length >= LEAST_POINTS[type]) this.on.reshape(shapeOf(type, points.map(tidy)));
  }

  #addHandles() {
    const shape = structuredClone(this.#shape.geometry);
    const lines = linesOf(shape);
    const closed = String(shape?.type).endsWith("Polygon");
    const corners = lines.flatMap((line) => {
      const repeats = closed && String(line[0]) === String(line.at(-1));
      if (repeats) line[line.length - 1] = line[0];
      for (const [n, point] of unbroken(line, this.#centre).entries())
        line[n].splice(0, 3, ...point);
      return repeats ? line.slice(0, -1) : line;
    });
    if (!corners.length) return false;
    // On a line, it lies between two corners, so as to hide neither.
    const middle = Math.floor((corners.length - 1) / 2);
    const around = closed ? corners : corners.slice(middle, middle + 2);
    const mean = (axis) => around.reduce((sum, point) => sum + point[axis], 0) / around.length;
    this.#handle("whole", [mean(0), mean(1)], corners, shape);
    if (corners.length <= MAX_HANDLES) {
      for (const corner of corners) this.#handle("corner", [...corner], [corner], shape);
    }
    return true;
  }

  /** A handle at `origin` that carries `points` of `shape` along. */
  #handle(kind, origin, points, shape) {
    const icon = L.divIcon({ className: `handle ${kind}`, iconSize: null });
    const zIndexOffset = kind === "whole" ? 1000 : 500;
    const marker = L.marker(latLng(origin), {
      icon,
      draggable: true,
      keyboard: false,
      zIndexOffset,
    });
    const before = structuredClone(points);
    marker.on("dragstart", () => {
      for (const other of this.handles.getLayers()) if (other !== marker) other.remove();
    });
    marker.on("drag", () => {
      const [x, y] = position(marker.getLatLng());
      points.forEach((point, n) => {
        const moved = { lng: before[n][0] + x - origin[0], lat: before[n][1] + y - origin[1] };
        point.splice(0, 2, ...tidy(position(moved)));
      });
      this.#draw(shape);
    });
    marker.on("dragend", () => this.on.reshape(shape));
    marker.addTo(this.handles);
  }
}

export function shapeOf(type, points) {
  return { type, coordinates: type === "Polygon" ? [[...points, [...points[0]]]] : points };
}
