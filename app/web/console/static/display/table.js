// A table that sorts by any column, and shows a page of rows at a time.

import { el, patch } from "./dom.js";
import { NONE, number } from "./format.js";

const collator = new Intl.Collator("en", { numeric: true });

/** What every table has: its header, its rows and its pager. A subclass has `refresh()`. */
export class TableFrame {
  page = 0;
  /** Null, or { column, descending }. */
  order = null;

  /**
   * A column is { title, value(row), show(value, row), unit, numeric, hint }: `value` is what it
   * sorts by. `rowAttributes(row)` gives each row's own, and `below(row)` any line to put under it.
   */
  constructor({ label, columns, pageSize = 50, sortable = true, empty, rowAttributes, below }) {
    Object.assign(this, { columns, pageSize, empty, rowAttributes, below });
    this.headers = columns.map((each) => this.#header(each, sortable && this.canSortBy(each)));
    this.body = el("tbody");
    this.range = el("span.muted", { role: "status" });
    this.previous = el("button.small", { onclick: () => this.#turn(-1) }, "Previous");
    this.next = el("button.small", { onclick: () => this.#turn(1) }, "Next");
    this.pager = el("div.pager", { hidden: true }, this.range, this.previous, this.next);
    const table = el(
      "table",
      { "aria-label": label },
      el("thead", el("tr", this.headers)),
      this.body,
    );
    // With no button in its header, only this lets the keyboard scroll it.
    this.scroller = el("div.scroller", { tabindex: !sortable && 0 }, table);
    this.node = el("div.table", this.scroller, this.pager);
  }

  canSortBy(_column) {
    return true;
  }

  lastPage(total) {
    return Math.max(Math.ceil(total / this.pageSize) - 1, 0);
  }

  toFirstPage() {
    this.page = 0;
    this.scroller.scrollTop = 0;
  }

  /** Draw one page of `total` rows. */
  drawPage(rows, total, empty = this.empty ?? "None.") {
    const first = this.page * this.pageSize;
    const focused = document.activeElement;
    const none = () => el("tr", el("td.none", { colspan: this.columns.length }, empty));
    patch(this.body, total ? rows.flatMap((row) => this.#row(row)) : [none()]);
    this.pager.hidden = total <= this.pageSize;
    this.range.textContent = `${number(first + 1)}–${number(first + rows.length)} of ${number(total)}`;
    this.previous.disabled = first === 0;
    this.next.disabled = first + this.pageSize >= total;
    if (focused === this.next && focused.disabled) this.previous.focus();
    if (focused === this.previous && focused.disabled) this.next.focus();
  }

  #header(column, sortable) {
    const title = [column.title, column.unit && el("small", column.unit)];
    const onclick = () => this.#sortBy(column);
    const attributes = { scope: "col", class: column.numeric && "numeric", title: column.hint };
    return el("th", attributes, sortable ? el("button", { onclick }, title) : title);
  }

  #sortBy(column) {
    const descending = this.order?.column === column ? !this.order.descending : column.numeric;
    this.order = { column, descending };
    this.headers.forEach((header, n) => {
      const direction = descending ? "descending" : "ascending";
      header.ariaSort = this.columns[n] === column ? direction : null;
    });
    this.toFirstPage();
    this.refresh();
  }

  #turn(pages) {
    this.page = Math.max(this.page + pages, 0);
    this.scroller.scrollTop = 0;
    this.refresh();
  }

  #row(row) {
    const cells = this.columns.map(({ value, show, numeric, className }) => {
      const content = (show ? show(value(row), row) : value(row)) ?? NONE;
      const classes = [numeric && "numeric", content === NONE && "muted", className];
      return el("td", { class: classes.filter(Boolean).join(" ") || null }, content);
    });
    const [attributes, below] = [this.rowAttributes?.(row) ?? {}, this.below?.(row)];
    if (!below) return el("tr", attributes, cells);
    // Named for its row, or `patch` would keep a line that reads the same, with its old listeners.
    const named = { ...attributes, "data-row": cells[0].textContent };
    const line = el("tr.under", named, el("td", { colspan: cells.length }, below));
    return [el("tr", attributes, cells), line];
  }
}

/** A table that has all of its rows. */
export class Table extends TableFrame {
  constructor({ rows = [], ...frame }) {
    super(frame);
    this.show(rows);
  }

  show(rows, { keepPage = false } = {}) {
    this.rows = rows;
    if (keepPage) this.page = Math.min(this.page, this.lastPage(rows.length));
    else this.toFirstPage();
    this.refresh();
  }

  refresh() {
    const sorted = this.order ? this.rows.toSorted(comparer(this.order)) : this.rows;
    const first = this.page * this.pageSize;
    this.drawPage(sorted.slice(first, first + this.pageSize), sorted.length);
  }
}

/** Rows with no value go last, whichever way the rest run. */
function comparer({ column, descending }) {
  return (first, second) => {
    const [a, b] = [column.value(first) ?? null, column.value(second) ?? null];
    if (a === null || b === null) return (a === null) - (b === null);
    const order = typeof a === "string" ? collator.compare(a, b) : a - b;
    return descending ? -order : order;
  };
}

export function figureColumn(title, unit, key, show = (value) => number(value)) {
  return { title, unit, numeric: true, value: (row) => row[key], show };
}
