// The slider over the times at which one FCA may clear, with each one's probability.

import { el, fill } from "../display/dom.js";
import { percent } from "../display/format.js";

const MAX_LABELS = 14;
const MAX_LABELS_ON_A_PHONE = 8;

export function clearanceSlider(planned, onSlide) {
  const oninput = () => onSlide(planned.outcomes[range.valueAsNumber]);
  const range = el("input", { type: "range", min: 0, "aria-label": "Clearance time", oninput });
  const stops = el("div.stops", { "aria-hidden": "true" });
  const track = el("div.track", stops, range);
  let drawn = null;

  function drawStops() {
    drawn = planned.outcomes;
    const likeliest = Math.max(...drawn.map(({ stage }) => stage.probability));
    const isPhone = matchMedia("(width < 700px)").matches;
    const every = Math.ceil(drawn.length / (isPhone ? MAX_LABELS_ON_A_PHONE : MAX_LABELS));
    const stop = (outcome, n) => {
      const probability = outcome.unlisted ? 0 : outcome.stage.probability;
      const classes = [(drawn.length - 1 - n) % every && "thinned", outcome.unlisted && "unlisted"];
      return el(
        "div.stop",
        { class: classes.filter(Boolean).join(" "), onclick: () => onSlide(outcome) },
        [
          el("span.probability", outcome.unlisted ? "actual" : percent(probability)),
          el("span.bar", { style: { "--share": probability / likeliest } }),
          el("span.time", outcome.time === null ? "Lasts" : planned.clock(outcome.time)),
        ],
      );
    };
    fill(stops, drawn.map(stop));
    range.max = drawn.length - 1;
    track.hidden = drawn.length === 1;
    track.style.setProperty("--stops", drawn.length);
  }

  function show(outcome) {
    if (drawn !== planned.outcomes) drawStops();
    const index = drawn.indexOf(outcome);
    range.value = index;
    range.setAttribute("aria-valuetext", outcome.words);
    [...stops.children].forEach((stop, n) => {
      stop.classList.toggle("chosen", n === index);
    });
  }

  const invitation = () =>
    drawn.length > 1
      ? "Slide left to see it clear early"
      : "The forecast gives no earlier clearance";
  return { node: track, show, invitation };
}
