// Flights at an FCA by quarter hour, against its rate.

import { PERIOD_SECONDS } from "../constants.js";
import { el, fill, svg, uniqueId } from "../display/dom.js";
import { clock, HOUR, number } from "../display/format.js";
import { marked, panel } from "../display/panels.js";
import { message, plot, roundTicks, scale, steps, timeAxis, valueAxis } from "./plot.js";

const PERIOD = 1000 * PERIOD_SECONDS;
export const PERIODS_AN_HOUR = HOUR / PERIOD;
const TICK_HOURS = [0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 96, 240, 2400];
const NAMES = {
  demand: "Demand",
  within: "Demand",
  exempt: "Exempt",
  primary: "Planned entries",
  hybrid: "By hybrid",
  excess: "Demand over the rate",
  over: "Over capacity",
  capacity: "Rate",
  unreserved: "Rate less reserve",
};

/**
 * `bars` are the kinds that are stacked, and `overKind` is the kind of what is marked. `show` takes:
 * - `start`, `end`, and any `event`, which is { time, text };
 * - `rates` and `reserve`: steps, as the API gives them;
 * - `series`: for each of `bars`, and for any `demand` to draw behind them, a figure for each period;
 * - `over`: for each period, how much of the top of its bar to mark;
 * - `readings`: the series that pointing at a period reads out;
 * - `highest`: the least top of the scale.
 */
export function loadChart(title, { bars, overKind, legend, hasReserve }) {
  const hatching = uniqueId();
  let [data, x, pointed] = [null, null, 0];
  const chart = plot(title, (frame) => {
    if (!data) return message(frame, "No figures yet");
    // The scale may then reach 1,000, which needs a wider margin.
    const area = data.highest > 500 ? { ...frame, left: frame.left + frame.unit } : frame;
    x = scale(0, data.over.length, area.left, area.right);
    return marks(area, data, { bars, overKind, hatching }, x);
  });
  const kinds = [...legend, overKind, "capacity", hasReserve && "unreserved"].filter(Boolean);
  const keys = el(
    "div.legend",
    kinds.map((kind) => marked(`bar-${kind}`, NAMES[kind])),
  );
  const reading = el("div.reading", { hidden: true, role: "status" });
  chart.node.append(reading);

  function read(period) {
    pointed = period;
    reading.hidden = !x || data?.over[period] === undefined;
    if (reading.hidden) return;
    const from = data.start + period * PERIOD;
    const line = (name, value) => el("span", name, el("b", value));
    const hourly = (rates) => `${brief(meanRate(rates, from))} an hour`;
    fill(reading, el("strong", `${clock(from, data.start)}–${clock(from + PERIOD)} UTC`), [
      Object.entries(data.readings).map(([kind, values]) => line(NAMES[kind], values[period])),
      line("Rate", hourly(data.rates)),
      hasReserve && line("Reserve", hourly(data.reserve)),
      line("Room for", brief(roomIn(data, period))),
      data.over[period] > 0 && line(`▼ ${NAMES[overKind]}`, brief(data.over[period])),
    ]);
    reading.style.left = `${x(period + 0.5)}px`;
    reading.classList.toggle("leftward", period > data.over.length / 2);
  }
  const hide = () => reading.toggleAttribute("hidden", true);
  chart.node.tabIndex = 0;
  chart.node.role = "group";
  chart.node.ariaLabel = `${title}. The arrow keys read it a quarter hour at a time.`;
  chart.node.addEventListener("pointermove", ({ offsetX }) => {
    if (x) read(Math.floor((offsetX - x(0)) / (x(1) - x(0))));
  });
  chart.node.addEventListener("keydown", (event) => {
    if (event.key === "Escape") hide();
    const step = reading.hidden ? 0 : 1;
    const moves = { ArrowLeft: pointed - step, ArrowRight: pointed + step, Home: 0, End: Infinity };
    if (!data || moves[event.key] === undefined || event.altKey) return;
    event.preventDefault();
    read(Math.min(Math.max(moves[event.key], 0), data.over.length - 1));
  });
  chart.node.addEventListener("pointerleave", hide);
  chart.node.addEventListener("blur", hide);

  const node = panel(title, keys, chart.node);
  node.classList.add("load-chart");
  return {
    node,
    show(next) {
      data = next;
      chart.picture.ariaLabel = data ? `${title}. ${summary(data, overKind)}` : title;
      chart.redraw();
      if (!reading.hidden) read(pointed);
    },
  };
}

/** The flights that the rate, less any reserve, allows in a period. It need not be whole. */
export function roomIn({ start, rates, reserve }, period) {
  const from = start + period * PERIOD;
  return Math.max(meanRate(rates, from) - meanRate(reserve, from), 0) / PERIODS_AN_HOUR;
}

/** The top of the scale. A rate far above every bar leaves the chart, rather than flatten it. */
export function headroom(bars, rates) {
  const most = (all) => all.reduce((a, b) => Math.max(a, b), 1);
  const [bar, line] = [most(bars), most(rates.map(({ rate }) => rate / PERIODS_AN_HOUR))];
  return Math.max(bar, line > 2 * bar ? 1.2 * bar : line);
}

function meanRate(rates, from) {
  const within = (step) =>
    step ? Math.min(Math.max(Date.parse(step.from) - from, 0), PERIOD) : PERIOD;
  const share = (n) => (within(rates[n + 1]) - within(rates[n])) / PERIOD;
  return rates.reduce((sum, { rate }, n) => sum + rate * share(n), 0);
}

function brief(value) {
  return number(value, 2).replace(/\.?0+$/, "");
}

function summary({ start, over }, overKind) {
  const times = over.flatMap((value, n) => (value > 0 ? [clock(start + n * PERIOD, start)] : []));
  const where = times.length ? `${times.length}, the first at ${times[0]}` : "none";
  return `Quarter hours marked “${NAMES[overKind]}”: ${where}.`;
}

function marks(area, data, { bars, overKind, hatching }, x) {
  const { start, end, event, highest, series, over } = data;
  const periods = over.length;
  const room = Math.min((area.bottom - area.top) / (1.6 * area.unit), 8);
  const ticks = roundTicks(0, highest, room, 1);
  const y = scale(0, ticks.at(-1), area.bottom, area.top);
  const at = (time) => x((time - start) / PERIOD);
  const inset = (x(1) - x(0)) * (series.demand ? 0.2 : 0.1);
  const box = (n, low, high) =>
    high > low ? `M${x(n) + inset},${y(low)}V${y(high)}H${x(n + 1) - inset}V${y(low)}Z` : "";
  const tops = new Array(periods).fill(0);
  const stacks = bars.map((kind) => {
    const boxes = series[kind].map((value, n) => {
      tops[n] += value;
      return box(n, tops[n] - value, tops[n]);
    });
    return svg(`path.bar-${kind}`, { d: boxes.join("") });
  });
  const half = Math.min(Math.max((x(1) - x(0)) / 2 - 1, 2), area.unit / 3);
  const pointer = (n) => `M${x(n + 0.5)},${y(tops[n]) - 2}l${half},${-1.5 * half}h${-2 * half}Z`;
  const wherever = (draw) => over.map((value, n) => (value > 0 ? draw(n) : "")).join("");
  const stripes = { id: hatching, width: 5, height: 5, patternUnits: "userSpaceOnUse" };
  const flag = (kind, time, text, side) => [
    svg(`line.${kind}`, { x1: at(time), x2: at(time), y1: area.unit / 3, y2: area.bottom }),
    svg(`text.${kind}.${side}`, { x: at(time), y: area.unit, dx: side === "end" ? -5 : 5 }, text),
  ];
  const flagged = event && start <= event.time && event.time <= end;
  const roomBefore = flagged && at(event.time) - area.left > 7 * area.unit;
  const demand = series.demand?.map((value, n) => [x(n), y(value)]);
  return [
    svg(`pattern.bar-${overKind}`, { ...stripes, patternTransform: "rotate(45)" }, [
      svg("rect", { width: 5, height: 5 }),
      svg("rect.stripe", { width: 1.6, height: 5 }),
    ]),
    valueAxis(area, ticks, y),
    demand && svg("path.bar-demand", { d: `${steps(demand, x(periods))}V${y(0)}H${x(0)}Z` }),
    stacks,
    svg("path.hatched", {
      d: wherever((n) => box(n, tops[n] - over[n], tops[n])),
      style: { fill: `url(#${hatching})` },
    }),
    svg(`path.bar-${overKind}`, { d: wherever(pointer) }),
    flag(
      "ends",
      end,
      "Program ends",
      at(end) > area.right - 6 * area.unit && !flagged ? "end" : "start",
    ),
    flagged && flag("clears", event.time, event.text, roomBefore ? "end" : "start"),
    rateLines(area, data, at, y),
    timeAxis(area, hourTicks(start, start + periods * PERIOD, area), at, (time) =>
      clock(time, start),
    ),
  ];
}

/** The rate, with its figure wherever there is room, and the rate less any reserve. */
function rateLines(area, { rates, reserve }, at, y) {
  const rateAt = (all, time) => all.findLast(({ from }) => Date.parse(from) <= time)?.rate ?? 0;
  const times = [...new Set([...rates, ...reserve].map(({ from }) => Date.parse(from)))]
    .filter((time) => at(time) < area.right)
    .sort((a, b) => a - b);
  const stretches = (rateOf) =>
    times
      .map((time) => ({ left: at(time), rate: rateOf(time) }))
      .filter(({ rate }, n, all) => rate !== all[n - 1]?.rate);
  const height = (rate) => y(rate / PERIODS_AN_HOUR);
  const isOnScale = (rate) => height(rate) >= area.top - 0.5;
  // A rate that is off the scale is not drawn at the top, where it would read as a lower one.
  const line = (kind, all) => {
    const part = ({ left, rate }, n) => {
      const rise = n ? `V${Math.max(height(rate), area.top)}` : "";
      const level = `M${left},${Math.max(height(rate), area.top)}`;
      const right = all[n + 1]?.left ?? area.right;
      return `${rise || level}${isOnScale(rate) ? `H${right}` : `M${right},${area.top}`}`;
    };
    return svg(`path.bar-${kind}`, { d: all.map(part).join("") });
  };
  const whole = stretches((time) => rateAt(rates, time));
  const label = ({ left, rate }, n) => {
    const [right, arrow] = [whole[n + 1]?.left ?? area.right, isOnScale(rate) ? "" : " ↑"];
    const text = [`${brief(rate)} an hour${arrow}`, `${brief(rate)}/h${arrow}`].find(
      ({ length }) => 0.55 * area.unit * length < right - left - 4,
    );
    const isAtTop = height(rate) < area.top + area.unit;
    const baseline = isAtTop ? Math.max(height(rate), area.top) + area.unit : height(rate) - 5;
    return text && svg("text.rate.end", { x: right - 4, y: baseline }, text);
  };
  const unreserved = (time) => Math.max(rateAt(rates, time) - rateAt(reserve, time), 0);
  return [
    reserve.length > 0 && line("unreserved", stretches(unreserved)),
    line("capacity", whole),
    whole.map(label),
  ];
}

function hourTicks(from, to, area) {
  const most = (area.right - area.left) / (5.5 * area.unit);
  const step =
    HOUR * (TICK_HOURS.find((hours) => (to - from) / (hours * HOUR) <= most) ?? TICK_HOURS.at(-1));
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, n) => (first + n) * step);
}
