// Figures and times as the console writes them. Every time is in UTC.

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const NONE = "–";

const formats = new Map();
const lists = new Intl.ListFormat("en-GB");
const dates = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });

export function number(value, digits = 0) {
  if (value === null || value === undefined) return NONE;
  if (!formats.has(digits)) {
    const exactly = { minimumFractionDigits: digits, maximumFractionDigits: digits };
    formats.set(digits, new Intl.NumberFormat("en-US", { ...exactly, signDisplay: "negative" }));
  }
  return formats.get(digits).format(value).replace("-", "−");
}

/** A total, to five or so figures. */
export function total(value) {
  return number(value, Math.abs(value) < 10_000 && !Number.isInteger(value) ? 2 : 0);
}

/** One flight's minutes or cost. Zero is shown as a dash, so that the rest stand out. */
export function amount(value, digits = 1) {
  return value ? number(value, digits) : NONE;
}

export function signed(value, digits = 0) {
  return value > 0 ? `+${number(value, digits)}` : amount(value, digits);
}

export function percent(share, digits = 0) {
  return share === null || share === undefined ? NONE : `${number(100 * share, digits)}%`;
}

export function gap(share) {
  return percent(share, share < 0.01 ? 3 : 1);
}

/** Format a gap, and say if the search stopped there because time ran out. */
export function formatGapWithTimeout(share, timeLimitReached) {
  return timeLimitReached ? `${gap(share)}, time limit reached` : gap(share);
}

export function count(howMany, noun) {
  return `${number(howMany)} ${noun}${howMany === 1 ? "" : "s"}`;
}

/** "A, B and C". */
export function listed(names) {
  return lists.format(names);
}

export function capitalised(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function iso(time) {
  return `${new Date(time).toISOString().slice(0, 19)}Z`;
}

/** 2026-07-01 18:05, with the seconds if they are not 0. */
export function formatDateTime(time) {
  return iso(time)
    .replace("T", " ")
    .replace(/(:00)?Z$/, "");
}

/** 1805Z. */
export function formatZuluTime(time) {
  return `${clock(time).replace(":", "")}Z`;
}

/** 18:05; or 00:40⁺¹ if it falls on the day after `reference`. */
export function clock(time, reference = time) {
  if (!time) return NONE;
  const day = (moment) => Math.floor(new Date(moment).getTime() / DAY);
  const days = day(time) - day(reference);
  const raised = [...String(Math.abs(days))].map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit]).join("");
  return iso(time).slice(11, 16) + (days ? (days > 0 ? "⁺" : "⁻") + raised : "");
}

export function date(time) {
  return dates.format(new Date(time));
}

export function duration(milliseconds) {
  const seconds = Math.max(milliseconds, 0) / 1000;
  if (seconds < 60) return `${number(seconds, 1)} s`;
  return `${Math.floor(seconds / 60)} min ${Math.floor(seconds % 60)} s`;
}

export function nameOf(job) {
  return job.name || "Unnamed program";
}

/** ORD–EWR; or null if the flight names neither airport. */
export function tripOf({ origin, destination }) {
  return origin || destination ? `${origin ?? "?"}–${destination ?? "?"}` : null;
}

/** The user's own name for a program, as part of a file's name. */
export function fileStem(name) {
  return (
    String(name ?? "")
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu)
      ?.join("-")
      .slice(0, 60) ?? "program"
  );
}
