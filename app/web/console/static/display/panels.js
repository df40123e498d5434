// The pieces that views are laid out with.

import { el, fill, uniqueId } from "./dom.js";
import { capitalised } from "./format.js";

export function panel(title, tools, ...content) {
  const heading = el("h2", { id: uniqueId() }, title);
  return el(
    "section.panel",
    { "aria-labelledby": heading.id },
    el("header", heading, tools),
    content,
  );
}

/** A headline figure. */
export function figure(label, value, note) {
  return el("div.figure", { role: "group", "aria-label": label }, [
    el("span.label", label),
    el("strong", value),
    el("span.note", note),
  ]);
}

export function badge(status, text = capitalised(status)) {
  return el(`span.badge.${status}`, text);
}

/** A name with the mark that stands for it on the map and the chart. */
export function marked(kind, text = capitalised(kind)) {
  return el(`span.marked.${kind}`, text);
}

/** `tone` is "bad", "warning" or "info". Past a few lines, the rest fold away. */
export function notice(tone, title, lines = []) {
  const list = (some) =>
    some.length > 0 &&
    el(
      "ul",
      some.map((line) => el("li", line)),
    );
  const [first, rest] = [lines.slice(0, 4), lines.slice(4)];
  const node = el(`div.notice.${tone}`, { role: tone === "bad" ? "alert" : "status" }, [
    title && el("strong", title),
    list(first),
    rest.length > 0 && el("details", el("summary", `${rest.length} more`), list(rest)),
  ]);
  // What scrolls must be within the keyboard's reach.
  new ResizeObserver(() => {
    if (node.scrollHeight > node.clientHeight) node.tabIndex = 0;
  }).observe(node);
  return node;
}

/** A link that shows or hides `node`. */
export function discloser(text, node) {
  const onclick = () => {
    node.hidden = !node.hidden;
    button.ariaExpanded = String(!node.hidden);
  };
  node.id = uniqueId();
  const state = { "aria-controls": node.id, "aria-expanded": String(!node.hidden) };
  const button = el("button.link", { onclick, ...state }, text);
  return button;
}

/** A titled part of a form. */
export function section(title, ...content) {
  return el("fieldset.section", el("legend", title), el("div.stack", content));
}

/** `pages` are { id, title, draw }. A page is drawn when it is first opened. */
export function tabs(label, pages, chosenId, onChoose) {
  const body = el("div.tab-page", { role: "tabpanel", id: uniqueId() });
  const drawn = new Map();
  const buttons = pages.map((page, index) => {
    const attributes = { role: "tab", id: uniqueId(), "aria-controls": body.id };
    return el("button", { ...attributes, onclick: () => choose(index) }, page.title);
  });
  let current = 0;

  function show(index) {
    current = index;
    buttons.forEach((button, n) => {
      button.ariaSelected = String(n === index);
      button.tabIndex = n === index ? 0 : -1;
    });
    if (!drawn.has(index)) drawn.set(index, pages[index].draw());
    body.setAttribute("aria-labelledby", buttons[index].id);
    fill(body, drawn.get(index));
  }
  function choose(index) {
    show(index);
    onChoose(pages[index].id);
  }
  function onkeydown({ key }) {
    const wanted = { ArrowLeft: current - 1, ArrowRight: current + 1, Home: 0, End: -1 }[key];
    if (wanted === undefined) return;
    choose((wanted + pages.length) % pages.length);
    buttons[current].focus();
  }
  const indexOf = (id) =>
    Math.max(
      pages.findIndex((page) => page.id === id),
      0,
    );
  show(indexOf(chosenId));
  const list = el("div.tabs", { role: "tablist", "aria-label": label, onkeydown }, buttons);
  return { node: el("section.panel", list, body), open: (id) => choose(indexOf(id)) };
}
