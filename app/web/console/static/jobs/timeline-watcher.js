// Keeps a page's timeline up to date, and moves a page of the plan in force on to its successor.

import { events, get, jobPath, pause } from "../api/api.js";
import { currentAddress, isSwitchedJob, switchToJobInForce } from "../browser/address.js";

const TICK_MS = 250;
/** The page is not replaced for this long after a key press or a click. */
const IDLE_TIMEOUT_MS = 1500;
const RECONNECT_DELAY_MS = 3000;
/** Jobs that are queued, fail or are what-ifs have no event, so the timeline is polled too. */
const POLL_INTERVAL_MS = { planning: 1000, settled: 10_000 };

/**
 * Calls `onChange(timeline)` with the response of GET /timeline whenever it changes, and dispatches
 * its jobs on the window as `timelinechange`. Returns a function that reloads it at once.
 *
 * Once `job` has been in force, the page switches to each later plan in force, as soon as no dialog
 * is open, the user is idle, and `canSwitch()` is true.
 */
export function watchTimeline(job, { onChange, canSwitch }, signal) {
  const { path } = currentAddress();
  let isFollowing = job.in_force || isSwitchedJob();
  let [timeline, inForceId, nextPollTime, lastInputTime] = [null, null, 0, -Infinity];
  let isDeleted = false;

  async function reload() {
    nextPollTime = performance.now() + POLL_INTERVAL_MS.settled;
    const latest = await get(jobPath(job.id, "/timeline"), { signal });
    if (latest.last_event_id < timeline?.last_event_id) return;
    if (latest.items.some((each) => !each.finished_at))
      nextPollTime = Math.min(nextPollTime, performance.now() + POLL_INTERVAL_MS.planning);
    if (timeline && serializeState(latest) === serializeState(timeline)) return;
    timeline = latest;
    inForceId = latest.in_force_id;
    isFollowing ||= inForceId === job.id;
    onChange(latest);
    dispatchEvent(new CustomEvent("timelinechange", { detail: latest.items }));
  }
  function shouldSwitch() {
    if (!isFollowing || !inForceId || inForceId === job.id) return false;
    const hasRecentInput = performance.now() - lastInputTime < IDLE_TIMEOUT_MS;
    const isBusy = hasRecentInput || document.querySelector("dialog[open]");
    return !isBusy && currentAddress().path === path && canSwitch();
  }
  async function poll() {
    for (;;) {
      const isDue = !isDeleted && performance.now() >= nextPollTime;
      try {
        if (isDue && (!document.hidden || !timeline)) await reload();
      } catch (error) {
        if (!error.faults) throw error;
        // The user has declined to give a key.
        if (error.status === 401) return;
        isDeleted = error.status === 404;
      }
      if (shouldSwitch()) return switchToJobInForce(inForceId);
      await pause(TICK_MS, signal);
    }
  }
  async function readEvents() {
    // A browser has six connections to a host over HTTP/1.1, so a hidden tab must not hold one.
    const connection = new AbortController();
    const until = AbortSignal.any([signal, connection.signal]);
    document.addEventListener("visibilitychange", () => connection.abort(), { signal: until });
    try {
      const query = { last_event_id: timeline.last_event_id };
      for await (const event of events(jobPath(job.id, "/timeline/events"), until, query)) {
        if (event.cause === "deleted" && event.previous_job_id === job.id) {
          [isDeleted, inForceId] = [true, event.job_id];
        }
        nextPollTime = 0;
      }
    } catch (error) {
      if (!error.faults && !connection.signal.aborted) throw error;
      if (error.status === 401) return false;
    } finally {
      connection.abort();
    }
    return true;
  }
  async function subscribe() {
    do {
      while (!timeline || document.hidden) await pause(TICK_MS, signal);
      if (isDeleted || !(await readEvents())) return;
      await pause(RECONNECT_DELAY_MS, signal);
    } while (!isDeleted);
  }
  const recordInput = () => {
    lastInputTime = performance.now();
  };
  for (const type of ["input", "pointerdown"]) addEventListener(type, recordInput, { signal });
  poll();
  subscribe();
  return reload;
}

function serializeState({ items, last_event_id: lastEventId }) {
  return JSON.stringify([lastEventId, items.map((job) => [job.id, job.status, job.what_if])]);
}
