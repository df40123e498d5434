// Which plan of a timeline is in force, and what that means for a change to another.

import { ApiError, get, jobPath } from "../api/api.js";
import { submitForm } from "../api/submission.js";
import { el, fill } from "../display/dom.js";
import { capitalised, nameOf, number } from "../display/format.js";
import { notice } from "../display/panels.js";
import { openDialog } from "../forms/dialog.js";

/** How the service ends the name of a job that was given none: "UA substitution 2 at 1937Z". */
const GIVEN_NAME = /(?:^|, )((?:[^,]* )?(?:revision|substitution) \d+)(?: at \d{4}Z)?$/i;

const ONLY_WHAT_IF = "This plan is a what-if, so a change to it is one too.";
const MAX_LISTED_FLIGHTS = 20;
const RESTORE_LABEL = "Restore the cancelled flights";
const EARLIER_PLAN =
  "It is the earlier of the two, so it knows nothing of the rates, cancellations and trades since.";
const IN_FORCE_CHANGED =
  "Nothing was changed, because the plan in force has changed meanwhile. Check the one named above, and confirm again.";

/** Resolves to the jobs of this one's timeline, oldest first. */
export async function loadTimeline(job, signal) {
  return (await get(jobPath(job.id, "/timeline"), { signal })).items;
}

/** A job's name among the others of its timeline. */
export function stepName(job) {
  if (job.kind === "plan") return "First plan";
  return capitalised(GIVEN_NAME.exec(nameOf(job))?.[1] ?? nameOf(job));
}

/** The job that is in force in this one's stead, or will be once it is planned; if there is one. */
function replacementOf(job, timeline) {
  const inForce = timeline.find((each) => each.in_force);
  if (inForce?.id !== job.id) return inForce;
  // A queued change has no `parent_id` before its turn.
  return timeline.findLast((each) => !each.finished_at && !each.what_if);
}

/**
 * A `checkbox` that keeps a change as a what-if, in `draft.isWhatIf`, and a `notice` if `job` has
 * been replaced. `linkTo(job)` leads to the same change in another plan. `isWhatIf()` is the choice.
 * `getEntityTag()` is the change's If-Match, if the timeline has a plan in force.
 * `follow(timeline)` brings the notice up to date, and returns the job's replacement, if it has one.
 */
export function whatIfChoice(job, timeline, draft, linkTo) {
  const onchange = () => Object.assign(draft, { isWhatIf: box.checked });
  const box = el("input", { type: "checkbox", onchange });
  const warning = el("div");
  let [isOnlyWhatIf, shownNotice] = [false, null];

  function follow(latest) {
    const replacement = replacementOf(job, latest);
    isOnlyWhatIf = !latest.some((each) => each.in_force);
    const nextNotice = JSON.stringify([replacement?.id, replacement?.in_force, isOnlyWhatIf]);
    if (nextNotice !== shownNotice)
      fill(
        warning,
        replacement && replacedNotice(replacement, linkTo),
        isOnlyWhatIf && notice("info", ONLY_WHAT_IF),
      );
    shownNotice = nextNotice;
    warning.hidden = !warning.firstChild;
    if (!replacement)
      Object.assign(box, {
        checked: isOnlyWhatIf || Boolean(draft.isWhatIf),
        disabled: isOnlyWhatIf,
      });
    return replacement;
  }
  // If the plan is replaced only later, it is for the user to say that a what-if will do.
  if (follow(timeline)) Object.assign(box, { checked: true, disabled: true });
  return {
    notice: warning,
    checkbox: el("label.check", box, "Keep it as a what-if, not in force"),
    isWhatIf: () => box.checked,
    // A what-if does not depend on which plan is in force.
    getEntityTag: () => !isOnlyWhatIf && (box.checked ? "*" : `"${job.id}"`),
    follow,
  };
}

function replacedNotice(replacement, linkTo) {
  const name = stepName(replacement);
  const title = replacement.in_force
    ? `This plan is not in force: ${name} is.`
    : `${name} is being planned, and will take this plan's place.`;
  const link = el("a", { href: linkTo(replacement) }, `Continue in ${name}`);
  const advice = [
    "A change here can only be a what-if. ",
    link,
    ", with all that you have entered.",
  ];
  return notice("warning", title, [advice]);
}

/**
 * Resolves to a new revision or substitution, as `path` says. `unsent` is the UnsentChange of `draft`.
 * Unless `whatIf`, a `whatIfChoice`, asks for a what-if, this throws and makes nothing if another job
 * has replaced the parent meanwhile.
 */
export async function submitChange(parent, path, body, { unsent, draft, whatIf }, signal) {
  const entityTag = whatIf.getEntityTag();
  const headers = entityTag ? { "If-Match": entityTag } : {};
  const options = { query: { branch: whatIf.isWhatIf() }, headers, signal };
  try {
    return await unsent.submit(draft, jobPath(parent.id, path), body, options);
  } catch (error) {
    if (error.status !== 412 && error.problem?.code !== "superseded") throw error;
    const replacement = whatIf.follow(await loadTimeline(parent, signal));
    const detail = replacement
      ? `Nothing was changed, because ${stepName(replacement)} has replaced this plan meanwhile. What you entered is kept: the notice at the top takes it to that plan. Or keep it as a what-if.`
      : "Another change was being made to this plan. Try again.";
    throw new ApiError(error.status, { detail });
  }
}

function describeConflict(code, flightIds) {
  const omittedCount = flightIds.length - MAX_LISTED_FLIGHTS;
  const suffix = omittedCount > 0 ? ` and ${number(omittedCount)} more` : "";
  const flights = flightIds.slice(0, MAX_LISTED_FLIGHTS).join(", ") + suffix;
  return code === "restores_cancelled_flights"
    ? `This plan would restore flights that were cancelled: ${flights}. To restore them, tick “${RESTORE_LABEL}”.`
    : `This plan would change flights that have departed: ${flights}. Revise the plan in force instead.`;
}

/** Resolves to whether the user agreed. `current` is the job in force so far. `onDone` is awaited. */
export function askToPutInForce(job, current, onDone) {
  const [submission, description] = [{}, el("div.stack")];
  const force = el("input", { type: "checkbox" });
  const forceField = el("label.check", { hidden: true }, force, RESTORE_LABEL);
  let replaced = null;

  function setReplacedJob(inForce) {
    replaced = inForce;
    const instead = inForce ? `, in place of “${nameOf(inForce)}”` : "";
    const effect = `“${nameOf(job)}” becomes the plan to fly${instead}. No plan is changed or deleted.`;
    const isEarlier = Date.parse(job.created_at) < Date.parse(inForce?.created_at);
    fill(description, el("p", effect), isEarlier && el("p", EARLIER_PLAN));
    // Consent to restore flights holds only for the flights that were named.
    force.checked = false;
    forceField.hidden = true;
  }
  async function onSubmit(signal) {
    const headers = replaced ? { "If-Match": `"${replaced.id}"` } : {};
    const options = { query: { force: force.checked }, headers, signal };
    try {
      await submitForm(submission, jobPath(job.id, "/put-in-force"), {}, options);
    } catch (error) {
      const { code, flight_ids: flightIds } = error.problem ?? {};
      forceField.hidden = !force.checked && code !== "restores_cancelled_flights";
      if (flightIds) throw new ApiError(409, { detail: describeConflict(code, flightIds) });
      if (error.status !== 412) throw error;
      // If the first response was lost, the plan in force is this one already.
      if (error.problem.job_id !== job.id) {
        setReplacedJob((await loadTimeline(job, signal)).find((each) => each.in_force));
        throw new ApiError(412, { detail: IN_FORCE_CHANGED });
      }
    }
    await onDone();
  }
  setReplacedJob(current);
  return openDialog({
    title: "Put this plan in force?",
    action: "Put in force",
    subject: null,
    content: [description, forceField],
    onSubmit,
  });
}
