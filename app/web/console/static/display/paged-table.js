// A table whose rows the service sorts and pages.

import { ResponseCache } from "../api/response-cache.js";
import { el } from "./dom.js";
import { TableFrame } from "./table.js";

export class PagedTable extends TableFrame {
  #query = null;

  /**
   * As for `Table`, but each column's `sort` is the service's name for it. `load(query, signal)`
   * resolves to { items, total } for a query with `sort`, `offset` and `limit` added.
   * `onPage(response)` follows each change: the response is undefined while it loads, or if it failed.
   */
  constructor({ load, onPage, ...frame }) {
    super(frame);
    this.onPage = onPage;
    this.responses = new ResponseCache(load, () => this.refresh());
  }

  /** Show the rows that `query` picks. */
  ask(query, { keepPage = false } = {}) {
    this.#query = query;
    if (!keepPage) this.toFirstPage();
    this.refresh();
  }

  canSortBy(column) {
    return Boolean(column.sort);
  }

  refresh() {
    const { order, pageSize: limit } = this;
    const sort = order ? `${order.descending ? "-" : ""}${order.column.sort}` : undefined;
    const query = { ...this.#query, sort, offset: this.page * limit, limit };
    const { response, error } = this.responses.request(query);
    if (response && this.page > this.lastPage(response.total)) {
      this.page = this.lastPage(response.total);
      return this.refresh();
    }
    // The rows of the query before stay in place, faded, so that the page does not jump.
    this.node.ariaBusy = String(!response && !error);
    this.onPage?.(response);
    if (response) this.drawPage(response.items, response.total);
    else if (error) {
      const retry = el("button.small", { onclick: () => this.responses.retry() }, "Try again");
      this.drawPage([], 0, [el("p", { role: "alert" }, error.message), retry]);
    }
  }
}
