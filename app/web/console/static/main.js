// Draws the view that the URL names.

import { getKeyCarrier, identifyKey, isKeyIdentified } from "./api/api.js";
import { offerToForgetKey } from "./api/api-key.js";
import { currentAddress, isFollowed, setTitle } from "./browser/address.js";
import { acrossTabs } from "./browser/tab-storage.js";
import { findCarrierRedirect } from "./carrier/carriers.js";
import { el, fill, focusOn } from "./display/dom.js";
import { clock } from "./display/format.js";
import { jobView } from "./jobs/job-view.js";
import { jobsView } from "./jobs/jobs-view.js";
import { setupView } from "./setup/setup-view.js";
import { startView } from "./setup/start-view.js";

const STORE = "afp-theme";
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
// A view is given a node to fill, and a signal that is aborted when the user leaves.
const VIEWS = [
  { pattern: /^$/, section: "start", draw: startView },
  { pattern: /^setup$/, section: "setup", draw: setupView },
  { pattern: /^jobs$/, section: "jobs", draw: jobsView },
  { pattern: /^jobs\/([\w-]+)$/, section: "jobs", draw: jobView },
  { pattern: /^jobs\/([\w-]+)\/diff$/, section: "jobs", draw: lazily("./analysis/diff-view.js") },
  {
    pattern: /^jobs\/([\w-]+)\/carrier$/,
    section: "jobs",
    draw: lazily("./carrier/carrier-view.js"),
  },
];
const main = document.getElementById("view");
let visit = new AbortController();

/** A view that is the default export of a module, which is fetched on the first visit. */
function lazily(module) {
  return async (...given) => (await import(module)).default(...given);
}

async function draw() {
  visit.abort();
  visit = new AbortController();
  const { signal } = visit;
  const { path, query } = currentAddress();
  const view = VIEWS.find(({ pattern }) => pattern.test(path));
  const node = el("div.view", el("p.waiting", { role: "status" }, "Loading…"));
  fill(main, node);
  for (const link of document.querySelectorAll("[data-section]")) {
    link.ariaCurrent = link.dataset.section === view?.section ? "page" : null;
  }
  try {
    if (!view) return showFailure(node, "The console has no such page.");
    await identifyKey(signal);
    for (const link of document.querySelectorAll("[data-section=start], [data-section=setup]")) {
      link.hidden = Boolean(getKeyCarrier());
    }
    const redirect = getKeyCarrier() && (await findCarrierRedirect(path, signal));
    if (redirect) return location.replace(redirect);
    await view.draw(node, { id: view.pattern.exec(path)[1], query, signal });
  } catch (error) {
    if (signal.aborted) return;
    showFailure(node, error.message);
    if (!error.faults) throw error;
  }
}

function showFailure(node, message) {
  setTitle("Not shown");
  const retry = el("button.primary", { onclick: draw }, "Try again");
  const choices = el("div.row", retry, el("a.button", { href: "#/jobs" }, "All jobs"));
  const reason = el("p", { role: "alert" }, message);
  fill(node, el("section.empty", el("h1", "This page cannot be shown"), reason, choices));
}

function tick() {
  document.getElementById("clock").textContent = clock(Date.now());
}

addEventListener("hashchange", () => {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  if (isFollowed()) return;
  main.focus();
  draw();
});
addEventListener("jobswitch", async () => {
  const focused = document.activeElement?.dataset.focus;
  // Without its height, the page would scroll to the top while the next plan loads.
  main.style.minHeight = `${main.offsetHeight}px`;
  await draw();
  main.style.minHeight = "";
  if (focused) focusOn(focused);
});
// The back/forward cache may restore a page that was drawn for another API key.
addEventListener("pageshow", ({ persisted }) => {
  if (persisted && !isKeyIdentified()) location.reload();
});
// Leaving a view cuts off whatever it was still fetching.
addEventListener("unhandledrejection", (event) => {
  if (event.reason?.name === "AbortError") event.preventDefault();
});
offerThemes(document.getElementById("theme"));
offerToForgetKey();
setInterval(tick, 1000);
tick();
draw();

function offerThemes(button) {
  const root = document.documentElement;
  const other = () => (root.dataset.theme === "dark" ? "light" : "dark");
  function apply() {
    root.dataset.theme = acrossTabs.stored(STORE) ?? (systemIsDark.matches ? "dark" : "light");
    button.textContent = other() === "dark" ? "Dark theme" : "Light theme";
    dispatchEvent(new Event("themechange"));
  }
  button.addEventListener("click", () => {
    acrossTabs.store(STORE, other());
    apply();
  });
  systemIsDark.addEventListener("change", apply);
  apply();
}
