// The first page: start from an example, or from a file.

import { get } from "../api/api.js";
import { go, setTitle } from "../browser/address.js";
import { el, fill } from "../display/dom.js";
import { capitalised, clock, count, date, nameOf } from "../display/format.js";
import { notice } from "../display/panels.js";
import { Draft } from "../drafts/draft.js";
import { draftLink } from "../drafts/draft-address.js";
import { discardDraft, keepDraft, keptDrafts, MAX_DRAFTS } from "../drafts/draft-storage.js";
import { openDialog } from "../forms/dialog.js";
import { acceptDrops, fileButton, openFiles } from "../schedule/uploads.js";

const STEPS = [
  [
    "Set up",
    "Mark the flow-constrained areas (FCAs) and airports, their rates, and how the weather may change.",
  ],
  ["Plan", "Each flight is held on the ground or sent around, at the least expected cost."],
  [
    "Read",
    "Choose how the weather turns out, to see who is released early, reverted or put on a hybrid.",
  ],
  ["Act", "Say what came true, or change the rates, to get new slots and download them."],
];

export async function startView(node, { signal }) {
  setTitle("Start");
  const examples = await get("examples", { signal });
  const status = el("div");
  async function open(files) {
    fill(status, notice("info", "Reading…"));
    try {
      const draft = await openFiles(files, Draft.blank(), signal);
      fill(status);
      if (!draft || signal.aborted) return;
      keepDraft(draft);
      go(draftLink(draft));
    } catch (error) {
      fill(status, notice("bad", error.message));
    }
  }
  acceptDrops(node, open);
  fill(
    node,
    el("div.start", [
      el("header", [
        el("h1", "Plan an airspace flow program"),
        el("p", "Meter flights through a storm when nobody knows when it will clear."),
      ]),
      el(
        "section.stack",
        el("h2", "Start from an example"),
        el("div.examples", examples.items.map(card)),
      ),
      el("section.stack", [
        el("h2", "Or from your own files"),
        el("div.drop", [
          el("div", [
            el("strong", "Drop a schedule or a request here"),
            el(
              "p.muted",
              "A schedule is CSV, xlsx, JSON or Parquet, zipped or not; BTS files are read as downloaded. A request is JSON. Add FCAs as GeoJSON, KML or WKT, or draw them in the next step.",
            ),
          ]),
          fileButton("Choose files…", open),
        ]),
        status,
      ]),
      draftList(),
      el(
        "ol.steps",
        STEPS.map(([title, text]) => el("li", el("strong", title), el("p.muted", text))),
      ),
    ]),
  );
}

function card({ name, description }, index) {
  const href = `#/setup?${new URLSearchParams({ example: name })}`;
  return el("a.example", { href }, [
    el("strong", capitalised(name.replace("-", ", ").replaceAll("-", " "))),
    el("span.muted", description),
    index ? el("span.button", "Open") : el("span.button.primary", "Start here"),
  ]);
}

function draftList() {
  const node = el("section.stack", { tabindex: -1 });
  async function discard(draft) {
    const isDone = await openDialog({
      title: `Discard the draft “${nameOf(draft)}”?`,
      action: "Discard",
      content: el("p", "Jobs that were planned from it stay."),
      onSubmit: () => discardDraft(draft.id),
    });
    if (!isDone) return;
    draw();
    (node.hidden ? node.closest("main") : node).focus();
  }
  function row(draft) {
    const edited = `edited ${date(draft.time)}, ${clock(draft.time)} UTC`;
    const remove = { "aria-label": `Discard ${nameOf(draft)}`, onclick: () => discard(draft) };
    return el("li", [
      el("a", { href: draftLink(draft) }, String(nameOf(draft))),
      el("span.muted", `${count(draft.flights, "flight")}, ${edited}`),
      el("button.quiet", remove, "Discard"),
    ]);
  }
  function draw() {
    const drafts = keptDrafts();
    node.hidden = !drafts.length;
    fill(node, el("h2", "Or go on with a draft"), el("ul.drafts", drafts.map(row)), [
      el("small", `This browser keeps the latest ${MAX_DRAFTS}.`),
    ]);
  }
  draw();
  return node;
}
