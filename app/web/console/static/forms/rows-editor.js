// A list in a form, with a row for each item.

import { el, fill } from "../display/dom.js";

/** `drawFields(pointer, number)` gives one row's fields. */
export function rowsEditor(fields, pointer, noun, drawFields) {
  const node = el("div.rows", { tabindex: -1 });
  function replace(list) {
    fields.set(pointer, list);
    draw();
  }
  function draw() {
    const list = listAt(fields, pointer);
    const row = (_, n) => {
      const onclick = () => {
        replace(list.toSpliced(n, 1));
        node.focus();
      };
      const remove = el("button.quiet", { "aria-label": `Remove ${noun} ${n + 1}`, onclick }, "×");
      return el("div.list-row", drawFields(`${pointer}/${n}`, n + 1), remove);
    };
    fill(node, list.map(row));
  }
  function append(item) {
    replace([...listAt(fields, pointer), item]);
    node.lastChild.querySelector("input").focus();
  }
  draw();
  return { node, draw, replace, append };
}

export function listAt(fields, pointer) {
  const list = fields.get(pointer);
  return Array.isArray(list) ? list : [];
}
