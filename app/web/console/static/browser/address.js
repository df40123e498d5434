// Each view's URL: #/path?query.

let follower = null;

export function currentAddress() {
  const [path, query] = location.hash.replace(/^#\/?/, "").split(/\?(.*)/s);
  return { path, query: new URLSearchParams(query) };
}

export function jobLink(id) {
  return `#/jobs/${encodeURIComponent(id)}`;
}

/** Two jobs side by side. With no `otherId`, it is the list from which to pick the other job. */
export function diffLink(id, otherId) {
  return `${jobLink(id)}/diff${otherId ? `?with=${encodeURIComponent(otherId)}` : ""}`;
}

export function go(link) {
  location.hash = link;
}

/**
 * Show the current view, with its query, for the job that has come into force. The history entry is
 * replaced, so Back does not step through the plans that the page has followed.
 */
export function switchToJobInForce(id) {
  const link = location.hash.replace(/^#\/?jobs\/[\w-]+/, jobLink(id));
  history.replaceState({ followsInForce: true }, "", link);
  dispatchEvent(new Event("jobswitch"));
}

/** Whether `switchToJobInForce` set the current URL. */
export function isSwitchedJob() {
  return Boolean(history.state?.followsInForce);
}

/**
 * Note a view's state in its URL, without drawing it again. A value may be a list, or empty. With
 * `push`, Back returns to the state before, by drawing the view again or by `followQuery`.
 */
export function remember(values, { push = false } = {}) {
  const { path, query } = currentAddress();
  for (const [name, value] of Object.entries(values)) {
    query.delete(name);
    for (const each of [value ?? []].flat()) if (each !== "") query.append(name, each);
  }
  const text = String(query).replaceAll("%3A", ":");
  const link = `#/${path}${text && "?"}${text}`;
  if (push && link !== location.hash) history.pushState(null, "", link);
  else history.replaceState(history.state, "", link);
}

/** Until `signal` is aborted, a change of the query alone, as by Back, goes to `onQuery(query)`. */
export function followQuery(onQuery, signal) {
  follower = { path: currentAddress().path, onQuery, signal };
}

/** Whether the view on show has taken up the new address itself, and need not be drawn again. */
export function isFollowed() {
  const { path, query } = currentAddress();
  if (follower?.path !== path || follower.signal.aborted) return false;
  follower.onQuery(query);
  return true;
}

export function setTitle(title) {
  document.title = `${title} · AFP Planner`;
}
