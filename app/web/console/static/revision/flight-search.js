// Finding a job's flights by what the user types or pastes. The service does the searching.

import { MAX_SEARCH_LENGTH } from "../constants.js";

const SUGGESTIONS = 8;
const FIRST_LOOK = 50;
const CALLS_AT_ONCE = 4;
// An id may hold commas or spaces, so text is split at these only if it is not an id as it stands.
const SEPARATORS = [/[\r\n\t]+/, /[,;]+/, /\s+/];

export class FlightSearch {
  /** With a `carrier`, only its flights in the program are suggested. */
  constructor(planned, carrier) {
    Object.assign(this, { planned, carrier });
  }

  /** Rows of the flights that match, those in the program first. The others have a `reason`. */
  async suggest(text, signal) {
    const query = {
      search: text.slice(0, MAX_SEARCH_LENGTH),
      limit: SUGGESTIONS,
      sort: "flight_id",
    };
    const page = (path, more) => this.planned.part(path, { ...query, ...more }, signal);
    const { items } = await page("/flights", { carrier: this.carrier });
    if (this.carrier || items.length === SUGGESTIONS) return items;
    return [...items, ...(await page("/unaffected")).items].slice(0, SUGGESTIONS);
  }

  /**
   * Each name in a list, as { text, flights }. It names a flight if `flights` has just one. Its
   * letter case does not matter, and UA224 names UA224-JFK.
   */
  async lookUp(list, separators = SEPARATORS) {
    const text = list.trim();
    const canBeOne = text.length <= MAX_SEARCH_LENGTH && !SEPARATORS[0].test(text);
    const flights = text && canBeOne ? await this.#named(text) : [];
    const at = separators.findIndex((separator) => separator.test(text));
    if (flights.length || at < 0) return text ? [{ text, flights }] : [];
    const [pieces, found] = [text.split(separators[at]), []];
    while (pieces.length) {
      const next = pieces.splice(0, CALLS_AT_ONCE);
      found.push(
        await Promise.all(next.map((each) => this.lookUp(each, separators.slice(at + 1)))),
      );
    }
    return found.flat(2);
  }

  async #named(text) {
    const wanted = text.toLowerCase();
    const isExact = ({ flight_id: id }) => id === text;
    const isSame = ({ flight_id: id }) => id.toLowerCase() === wanted;
    const isCallSign = ({ flight_id: id }) => id.toLowerCase().split(/[-_/ ]/)[0] === wanted;
    const rows = await this.#matches("/flights", text);
    // A carrier can trade only its flights in the program, so its other legs are no rivals for a name.
    const isSettled = rows.some(isSame) || (this.carrier && rows.some(isCallSign));
    if (!isSettled) rows.push(...(await this.#matches("/unaffected", text)));
    return (
      [isExact, isSame, isCallSign].map((is) => rows.filter(is)).find(({ length }) => length) ?? []
    );
  }

  /** All the rows that match; or only the first, if the flight with this id is among them. */
  async #matches(path, search) {
    const page = (limit) => this.planned.part(path, { search, limit, sort: "flight_id" });
    const { items, total } = await page(FIRST_LOOK);
    const isFound = items.some(({ flight_id: id }) => id.toLowerCase() === search.toLowerCase());
    return isFound || total <= FIRST_LOOK ? items : (await page(total)).items;
  }
}
