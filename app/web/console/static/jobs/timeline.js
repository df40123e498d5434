// A job among its revisions and substitutions: one row of steps, with the plan in force marked.

import { getKeyCarrier } from "../api/api.js";
import { diffLink, jobLink } from "../browser/address.js";
import { el, fill, focusOn, keepingFocus } from "../display/dom.js";
import { formatGapWithTimeout, formatZuluTime, nameOf } from "../display/format.js";
import { badge, discloser } from "../display/panels.js";
import { askToPutInForce, stepName } from "./in-force.js";
import { createHistoryTable, describeStep } from "./timeline-history.js";
import { watchTimeline } from "./timeline-watcher.js";

const MAX_STEPS = 10;
/** It outlasts a page, so that the history stays open while the page follows the plan in force. */
let isHistoryOpen = false;

/**
 * It is hidden while the job is alone and no what-if. `linkTo(job)` is where a step leads.
 * `canSwitch()` is as for `watchTimeline`.
 */
export function timeline(job, signal, options = {}) {
  const { linkTo = ({ id }) => jobLink(id), canSwitch = () => true } = options;
  const node = el("nav.timeline", { "aria-label": "Timeline", hidden: isAlone([job]) });
  let [jobs, isWhole, width] = [[], false, 0];
  const [row, description] = [el("div.step-row"), el("span")];
  const historyTable = createHistoryTable(linkTo);
  historyTable.node.hidden = !isHistoryOpen;
  const historyButton = discloser("History", historyTable.node);
  historyButton.addEventListener("click", () => {
    isHistoryOpen = !historyTable.node.hidden;
  });
  fill(node, row, el("p.recorded", description, historyButton), historyTable.node);
  const refresh = watchTimeline(job, { onChange: show, canSwitch }, signal);

  /** As many steps as fit in one row, but always this job and the one in force. */
  function draw() {
    const at = jobs.findIndex(({ id }) => id === job.id);
    node.hidden = at < 0 || isAlone(jobs);
    if (node.hidden) return;
    const [here, list] = [jobs[at], el("ol")];
    const needed = jobs.filter((each) => each === here || each.in_force);
    const wanted = [...needed, jobs.at(-1), jobs[0], jobs[at - 1], jobs[at + 1]];
    const hasWrapped = () => list.lastChild.offsetTop > list.firstChild.offsetTop;
    keepingFocus(() => {
      fill(row, list, standing(here, jobs, linkTo, refresh));
      if (isWhole) return fill(list, jobs.map(item), el("li", folder()));
      let most = Math.min(jobs.length, MAX_STEPS);
      do fill(list, abridged(jobs, most, wanted).map(item));
      while (--most >= needed.length && hasWrapped());
    });
  }
  function item(each, n, items) {
    if (Array.isArray(each)) return el("li", unfolder(each));
    const parent = jobs.find(({ id }) => id === each.parent_id);
    return step(each, parent, items[n - 1], job, linkTo);
  }
  function folder() {
    return el("button.quiet", toggling(job), "Show fewer");
  }
  function unfolder(hidden) {
    return el("button.quiet", toggling(hidden[0]), `${hidden.length} more`);
  }
  function toggling({ id }) {
    const onclick = () => {
      isWhole = !isWhole;
      draw();
      focusOn(`step-${id}`);
    };
    return { onclick, "data-focus": `fold-${id}` };
  }
  function show(latest) {
    jobs = latest.items;
    fill(description, describeStep(jobs.find(({ id }) => id === job.id) ?? job, latest.history));
    historyTable.show(latest);
    draw();
  }
  const sizes = new ResizeObserver(() => {
    if (node.clientWidth !== width && jobs.length) requestAnimationFrame(draw);
    width = node.clientWidth;
  });
  sizes.observe(node);
  signal.addEventListener("abort", () => sizes.disconnect());
  return node;
}

/**
 * A timeline's jobs, oldest first, cut to `most`: those `wanted`, in that order, and then the latest.
 * Each run of the others is a list in their place.
 */
export function abridged(jobs, most, wanted) {
  const ranked = new Set([...wanted, ...jobs.toReversed()].filter(Boolean));
  const shown = new Set([...ranked].slice(0, most));
  const items = [];
  for (const job of jobs) {
    if (shown.has(job)) items.push(job);
    else if (Array.isArray(items.at(-1))) items.at(-1).push(job);
    else items.push([job]);
  }
  return items;
}

/** "In force" or "What-if", if the job is either. */
export function standingBadge(job) {
  if (job.in_force) return badge("in-force", "In force");
  return job.what_if ? badge("what-if", "What-if") : null;
}

/** Whether a timeline is just a first plan, which needs no mark to say that it is in force. */
export function isAlone([first, second]) {
  return !second && first.kind === "plan" && !first.what_if;
}

/** `before` is the item to its left: a job, or a list of those that are left out. */
function step(job, parent, before, here, linkTo) {
  const isBranch = parent && parent !== [before].flat().at(-1);
  const facts = [
    job.planning_time && formatZuluTime(job.planning_time),
    isBranch && `from ${stepName(parent)}`,
    job.time_limit_reached && `gap ${formatGapWithTimeout(job.progress.gap, true)}`,
  ];
  const attributes = {
    href: linkTo(job),
    title: [nameOf(job), job.summary, job.comment].filter(Boolean).join("\n"),
    "aria-current": job.id === here.id && "page",
    "data-focus": `step-${job.id}`,
  };
  const link = el("a.step", attributes, [
    el("span.name", stepName(job)),
    facts.filter(Boolean).map((fact) => [" ", el("small", fact)]),
    " ",
    job.status === "succeeded" ? standingBadge(job) : badge(job.status),
  ]);
  const canCompare = parent && job.status === "succeeded" && !getKeyCarrier();
  return el("li", canCompare && sideBySide(parent, job), link);
}

function sideBySide(parent, job) {
  const words = `${stepName(parent)} and ${stepName(job)} side by side`;
  const href = diffLink(parent.id, job.id);
  const attributes = { href, title: words, "aria-label": words, "data-focus": `diff-${job.id}` };
  return el("a.between", attributes, "⇄");
}

/** For a plan that is not in force: which one is, and the way to change that. */
function standing(job, jobs, linkTo, refresh) {
  if (job.in_force || job.status !== "succeeded") return null;
  const inForce = jobs.find((each) => each.in_force);
  const onclick = async () => {
    if (await askToPutInForce(job, inForce, refresh)) focusOn(`step-${job.id}`);
  };
  return el("div.standing", { role: "status" }, [
    el("strong", "Not in force."),
    inForce && el("a", { href: linkTo(inForce), title: nameOf(inForce) }, "Open the plan in force"),
    !getKeyCarrier() &&
      el("button.small", { onclick, "data-focus": "put-in-force" }, "Put in force…"),
  ]);
}
