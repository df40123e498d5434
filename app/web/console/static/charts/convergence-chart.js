// The best plan's cost and the lower bound, closing in as a job runs.

import { el, svg } from "../display/dom.js";
import { number } from "../display/format.js";
import { marked, panel } from "../display/panels.js";
import { message, plot, roundTicks, scale, steps, timeAxis, valueAxis } from "./plot.js";

const TITLE = "Cost and bound";

export function convergenceChart() {
  const points = [];
  let now = 0;
  const chart = plot(TITLE, (area) => marks(area, points, now), 5);
  const legend = el(
    "div.legend",
    marked("best", "Best plan so far"),
    marked("bound", "Lower bound"),
  );
  const node = panel(TITLE, legend, chart.node);
  node.classList.add("convergence");
  return {
    node,
    hasPoints: () => points.length > 0,
    show(seconds, best, bound) {
      now = Math.max(seconds, now);
      const last = points.at(-1);
      if (best !== null && (best !== last?.best || bound !== last.bound)) {
        points.push({ at: now, best, bound: bound ?? 0 });
      }
      chart.redraw();
    },
  };
}

function marks(area, points, now) {
  if (!points.length) return message(area, "Waiting for a first plan");
  const values = points.flatMap(({ best, bound }) => [best, bound]);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const margin = (high - low) / 10 || high / 100;
  const costs = roundTicks(Math.max(low - margin, 0), high + margin, 6);
  const seconds = roundTicks(0, Math.max(now, 2), 8, 1);
  const x = scale(0, seconds.at(-1), area.left, area.right);
  const y = scale(costs[0], costs.at(-1), area.bottom, area.top);
  const line = (name) =>
    steps(
      points.map((point) => [x(point.at), y(point[name])]),
      x(now),
    );
  const gaps = points.map(({ at, best, bound }, n) => {
    return `M${x(at)},${y(best)}H${x(points[n + 1]?.at ?? now)}V${y(bound)}H${x(at)}Z`;
  });
  return [
    valueAxis(area, costs, y),
    timeAxis(area, seconds, x, (tick) => `${number(tick)} s`),
    svg("path.gap", { d: gaps.join("") }),
    ["best", "bound"].map((name) => [
      svg(`path.${name}`, { d: line(name) }),
      svg(`circle.${name}`, { cx: x(now), cy: y(points.at(-1)[name]), r: area.unit / 4 }),
    ]),
  ];
}
