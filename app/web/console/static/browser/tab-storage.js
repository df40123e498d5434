// Small values that outlast a reload. Where storage is blocked or full, they last until then.
//
// Each value belongs to the API key that stored it, and is invisible under any other key.

const SHARED_NAMES = ["afp-api-key", "afp-theme"];
/** Precedes every other name in storage. It is empty if the service has no API keys. */
let ownerPrefix = null;

const backends = [tolerant(() => sessionStorage), tolerant(() => localStorage)];

/** For this tab. `stored(key)` gives a value or null. `store(key, value)` removes it with null. */
export const { stored, store } = scopeToOwner(backends[0]);

/** For all of the browser's tabs. */
export const acrossTabs = scopeToOwner(backends[1]);

/**
 * Select the values of the API key named `keyName`, which is null if the service has no keys. The key
 * takes over any values that have no owner. Returns false, and changes nothing, if this page already
 * has another owner.
 */
export function setStorageOwner(keyName) {
  const prefix = keyName === null ? "" : `key:${encodeURIComponent(keyName)} `;
  if (ownerPrefix !== null) return prefix === ownerPrefix;
  ownerPrefix = prefix;
  const hasNoOwner = (name) => name.startsWith("afp-") && !SHARED_NAMES.includes(name);
  for (const backend of prefix ? backends : []) {
    for (const name of backend.keys().filter(hasNoOwner)) {
      if (backend.store(prefix + name, backend.stored(name))) backend.store(name, null);
    }
  }
  return true;
}

function scopeToOwner(backend) {
  const qualifyName = (name) => (SHARED_NAMES.includes(name) ? name : ownerPrefix + name);
  return {
    stored: (name) => backend.stored(qualifyName(name)),
    store: (name, value) => backend.store(qualifyName(name), value),
    keys: () =>
      backend
        .keys()
        .filter((name) => name.startsWith(ownerPrefix))
        .map((name) => name.slice(ownerPrefix.length)),
  };
}

function tolerant(storage) {
  const unwritten = new Map();
  return {
    stored(key) {
      if (unwritten.has(key)) return unwritten.get(key);
      let text = null;
      try {
        text = storage().getItem(key);
        return JSON.parse(text);
      } catch {
        return text;
      }
    },
    /** Returns whether the value will outlast a reload. */
    store(key, value) {
      try {
        if (value === null) storage().removeItem(key);
        else storage().setItem(key, JSON.stringify(value));
        unwritten.delete(key);
        return true;
      } catch {
        unwritten.set(key, value);
        return false;
      }
    },
    keys() {
      try {
        return [...new Set([...Object.keys(storage()), ...unwritten.keys()])];
      } catch {
        return [...unwritten.keys()];
      }
    },
  };
}
