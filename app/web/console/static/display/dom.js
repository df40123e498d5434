// The only way elements are made. Text goes in as text nodes, never as markup.

const SVG = "http://www.w3.org/2000/svg";

/** el("td.number", { title }, "text", child). The attributes may be left out. */
export function el(name, ...contents) {
  return build(name, (tag) => document.createElement(tag), contents);
}

export function svg(name, ...contents) {
  return build(name, (tag) => document.createElementNS(SVG, tag), contents);
}

/** Replace a node's children. Lists are flattened; null, undefined and false are left out. */
export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter(isPresent));
  return node;
}

/** As `fill`, but a child that would look the same stays: it keeps its focus and its layout. */
export function patch(node, children) {
  const old = [...node.children];
  for (const [n, child] of children.entries()) {
    if (!old[n]) node.append(child);
    else if (!old[n].isEqualNode(child)) old[n].replaceWith(child);
  }
  for (const surplus of old.slice(children.length)) surplus.remove();
}

/** Redraw, and put the focus back on the control that has the same `data-focus`. */
export function keepingFocus(redraw) {
  const focused = document.activeElement?.dataset.focus;
  redraw();
  if (focused) focusOn(focused);
}

/** Show and focus the control that has this `data-focus`, if there is one. */
export function focusOn(name) {
  const control = document.querySelector(`[data-focus="${CSS.escape(name)}"]`);
  if (!control) return;
  unfold(control);
  control.focus();
}

/** Show a node that is folded away, in a `details` or behind a link. */
export function unfold(node) {
  for (let at = node; at; at = at.parentElement) {
    if (at.matches("details")) at.open = true;
    if (at.hidden && at.id) document.querySelector(`[aria-controls="${at.id}"]`)?.click();
  }
}

let lastId = 0;

export function uniqueId() {
  lastId += 1;
  return `id-${lastId}`;
}

/** Pixels in one rem, which grows with the screen. */
export function rem() {
  return Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
}

function build(name, create, contents) {
  const [tag, ...classes] = name.split(".");
  const node = create(tag);
  const attributes = contents[0]?.constructor === Object ? contents.shift() : {};
  if (tag === "button") node.type = "button";
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) node.addEventListener(key.slice(2), value);
    else if (key === "style")
      for (const rule of Object.entries(value)) node.style.setProperty(...rule);
    else if (isPresent(value)) node.setAttribute(key, value === true ? "" : value);
  }
  if (classes.length) node.classList.add(...classes);
  return fill(node, contents);
}

function isPresent(value) {
  return value !== null && value !== undefined && value !== false;
}
