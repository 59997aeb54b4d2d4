// Keeps the key for all of this browser's tabs, and for a limited time.

const NAME = "ringback.key";
const HOUR = 3_600_000;

export const WORKING_DAY_HOURS = 12;

/** A key whose time is up is removed. */
export function keptKey() {
  const { key = null, until = 0 } = JSON.parse(localStorage.getItem(NAME)) ?? {};
  if (Date.now() < until) return key;
  forgetKey();
  return null;
}

export function keepKey(key, hours = WORKING_DAY_HOURS) {
  localStorage.setItem(NAME, JSON.stringify({ key, until: Date.now() + hours * HOUR }));
}

export function forgetKey() {
  localStorage.removeItem(NAME);
}

/** Another tab has signed out, or signed in. */
export function onKeyChange(listener) {
  addEventListener("storage", ({ key }) => (key === NAME || key === null) && listener());
}
