// What the charts share: a frame that follows its box, scales, and axes.

import { el, fill, rem, svg } from "../display/dom.js";
import { number } from "../display/format.js";

/** `draw(area)` gives the marks, whenever the box changes size or `redraw` is called. */
export function plot(label, draw, margin = 2.8) {
  const picture = svg("svg", { role: "img", "aria-label": label });
  const node = el("div.plot", picture);
  let [area, isInView, isBehind] = [null, true, false];
  // Of dozens of charts, only the few in view are drawn as a slider moves.
  function redraw() {
    isBehind = !isInView && picture.hasChildNodes();
    if (area && !isBehind) fill(picture, draw(area));
  }
  new IntersectionObserver((changes) => {
    isInView = changes.at(-1).isIntersecting;
    if (isBehind) redraw();
  }).observe(node);
  new ResizeObserver(([{ contentRect }]) => {
    const unit = rem();
    const [right, bottom] = [contentRect.width - 2.2 * unit, contentRect.height - 1.9 * unit];
    area = contentRect.width > 0 && { unit, left: margin * unit, top: 1.5 * unit, right, bottom };
    redraw();
  }).observe(node);
  return { node, picture, redraw };
}

export function scale(from, to, low, high) {
  return (value) => low + ((value - from) / (to - from || 1)) * (high - low);
}

/** Round values that span `low` to `high`, in about `most` steps. */
export function roundTicks(low, high, most, leastStep = 0) {
  const rough = Math.max((high - low) / Math.max(most, 1), leastStep) || 1;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough);
  const first = Math.floor(low / step);
  const length = Math.max(Math.ceil(high / step) - first, 1) + 1;
  return Array.from({ length }, (_, n) => (first + n) * step);
}

export function valueAxis(area, ticks, y) {
  const digits = Math.min(Math.max(Math.ceil(-Math.log10(ticks[1] - ticks[0]) - 1e-6), 0), 6);
  return ticks.map((tick) => [
    svg("line.grid", { x1: area.left, x2: area.right, y1: y(tick), y2: y(tick) }),
    svg(
      "text.end",
      { x: area.left - area.unit / 2, y: y(tick), dy: "0.35em" },
      number(tick, digits),
    ),
  ]);
}

export function timeAxis(area, ticks, x, write) {
  return ticks.map((tick) => [
    svg("line.tick", {
      x1: x(tick),
      x2: x(tick),
      y1: area.bottom,
      y2: area.bottom + area.unit / 3,
    }),
    svg("text.middle", { x: x(tick), y: area.bottom + 1.35 * area.unit }, write(tick)),
  ]);
}

/** A path that holds each [x, y] until the next, and the last until `end`. */
export function steps(points, end) {
  return `${points.map(([x, y], n) => (n ? `H${x}V${y}` : `M${x},${y}`)).join("")}H${end}`;
}

export function message(area, text) {
  const middle = { x: (area.left + area.right) / 2, y: (area.top + area.bottom) / 2 };
  return svg("text.middle", middle, text);
}
