// Numbers, times and the API's codes, as people read them.

import { now } from "../app/clock.js";
import { OUTCOME, say } from "./words.js";

export const browserZone = Intl.DateTimeFormat().resolvedOptions().timeZone;

export const number = (value, digits = 0) =>
  value.toLocaleString(undefined, { maximumFractionDigits: digits });
export const count = (value, one, many = `${one}s`) =>
  `${number(value)} ${Math.round(value) === 1 ? one : many}`;
export const people = (value) => count(value, "person", "people");
/** Only North America's numbers all have one shape. */
export const phone = (text) => text.replace(/^\+1(\d{3})(\d{3})(\d{4})$/, "+1 $1 $2 $3");
export const percent = (part, whole) => (whole ? `${number((100 * part) / whole)}%` : "–");
export const money = (amount, currency) => amount.toLocaleString(undefined, { style: "currency", currency });
export const sum = (values) => values.reduce((total, value) => total + value, 0);

export function dateTime(time, timeZone, more = {}) {
  const parts = { month: "short", day: "numeric", hour: "numeric", minute: "2-digit", timeZoneName: "short" };
  return time ? new Date(time).toLocaleString(undefined, { ...parts, timeZone, ...more }) : "–";
}

export function duration(seconds) {
  const pair = (whole, unit, rest, restUnit) => `${whole} ${unit}${rest ? ` ${rest} ${restUnit}` : ""}`;
  const [minutes, hours] = [Math.round(seconds / 60), Math.round(seconds / 3600)];
  if (seconds < 59.5) return `${Math.round(seconds)} s`;
  if (minutes < 60) return `${minutes} min`;
  if (minutes < 24 * 60) return pair(Math.floor(minutes / 60), "h", minutes % 60, "min");
  return pair(Math.floor(hours / 24), hours < 48 ? "day" : "days", hours % 24, "h");
}

export const until = (time) => duration(Math.max(Date.parse(time) - now(), 0) / 1000);

/** For what has happened, which a browser with a slow clock would put in the future. */
export function ago(time) {
  const seconds = (now() - Date.parse(time)) / 1000;
  return seconds < 5 ? "just now" : `${duration(seconds)} ago`;
}

export const fromNow = (time) => (Date.parse(time) > now() ? `in ${until(time)}` : ago(time));

/** To and from a `datetime-local` control, which is in the browser's zone. */
export function toLocalInput(time) {
  if (!time) return null;
  const date = new Date(time);
  return new Date(date - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}
export const fromLocalInput = (text) => text && new Date(text).toISOString();

/** Finds `name` among `names`, however it is spelt: “Due Date” in a file is the variable `due_date`. */
export function among(names, name) {
  const keyOf = (it) => it.toLowerCase().replaceAll(/[^\p{L}\p{N}]/gu, "");
  return names.find((it) => keyOf(it) === keyOf(name));
}

export const words = (code) => say({ ...OUTCOME, http: "Your own URL" }, code);

// Only where a whole sentence follows, which then needs no subject.
const FIELD_PATH = /^[a-z][\w.]*: (?![a-z])/;
const LABELS = {
  "Set campaign_mode to multi_day": "Let it carry on the next day",
  "Set phone_column (--phone-column)": "Set “Phone column”",
  "default_region (--region)": "“Country”",
  "sheet (--sheet)": "“Sheet”",
  "encoding (--encoding)": "“Encoding”",
  "separator (--separator)": "“Separator”",
  "set config.callback_detection.enabled to true": "tick “Call back those who ask”",
  "config.callback_detection.max_callbacks": "“Most callbacks for one person”",
  "set the agent's allow_callbacks to true": "tick the message’s “Let people ask to be called back”",
  "Label it opt_out": "Choose “Stop all calls” for it",
  "Set config.escalation": "Tick “Hand people over to the desk”",
  "Set escalation.on_expiry": "Tick “Also those still not reached when the campaign ends”",
  "Set date_order to dmy, mdy or ymd":
    "Write the month as a word, or choose “Dates are written” in the campaign’s first step",
  "the date_order mdy": "which the month comes first",
  "the date_order dmy": "which the day comes first",
  "the date_order ymd": "which the year comes first",
  call_until_minutes_before: "“Stop ringing”",
  "Its call_until": "Their deadline",
  call_until: "the deadline",
  "recipient_local to true": "tick “Use each recipient’s time zone”",
  "time_window.timezone": "the time zone",
  time_window: "the calling hours",
  attempts_per_second: "“New calls per second”",
  concurrency_limit: "“Calls at once”",
  max_calls_per_second: "“Calls per second”",
  base_url: "address",
  start_at: "“Start no sooner than”",
  end_at: "“End by”",
};

/** The API's advice names its own fields. Here they go by the labels of their controls. */
export function withLabels(message) {
  const bare = message.replace(FIELD_PATH, "");
  return Object.entries(LABELS).reduce((text, [name, label]) => text.replaceAll(name, label), bare);
}
