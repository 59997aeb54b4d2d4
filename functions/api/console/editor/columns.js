// Which of the file's columns holds the phone number, the id and the time.

import { api } from "../app/api.js";
import { h } from "../app/dom.js";
import { LARGEST_DIRECT_UPLOAD } from "../ui/files.js";
import { field } from "../ui/form.js";
import { columns, numberField } from "./controls.js";
import { zoneField } from "../rules/hours.js";

const BYTES_GLANCED_AT = 256 * 1024;
const LINE_FEED = 10;
const DATE_ORDERS = { "": "Work it out", mdy: "Month first", dmy: "Day first", ymd: "Year first" };

/** `{columns, phone_column}`, or null for a workbook too large to send, as its top cannot be read alone. */
export async function glanceAt(file, query) {
  if (file.size <= LARGEST_DIRECT_UPLOAD) return api.post("drafting/columns", file, { query });
  const top = new Uint8Array(await file.slice(0, BYTES_GLANCED_AT).arrayBuffer());
  if (String.fromCharCode(top[0], top[1]) === "PK") return null;
  const end = top.lastIndexOf(LINE_FEED, -2) + 1;
  // In UTF-16 a line feed has a second byte.
  return api.post("drafting/columns", file.slice(0, top[0] === 0xff ? end + 1 : end), { query });
}

/** The columns of a file that has been read, in the shape of a glance's. */
export const columnsOf = (cohort) =>
  cohort?.columns.length ? cohort.columns.map((heading) => ({ heading, examples: [] })) : null;

/** The order is kept once a file shows it: calls speak dates by it, and one day's file seldom shows it. */
export function settledBy({ columns: all, phone_column }, saved) {
  const [date] = [saved.time_column ?? []].flat();
  const date_order = saved.date_order ?? all.find((it) => it.heading === date)?.date_order;
  return { ...saved, phone_column, date_order };
}

/** Without the file's own `headings`, they are typed. `zone` is that of the file's times. */
export function columnFields(saved, zone, headings) {
  const name = (it) => `config.contacts.${it}`;
  const [date, time] = [saved.time_column ?? []].flat();
  function menu(path, label, value, none, hint) {
    if (!headings) return field(path, label, { value, placeholder: none, hint });
    const known = headings.map(({ heading, examples: [first] }) => [
      heading,
      first ? `${heading} · ${first}` : heading,
    ]);
    const missing = value && !known.some(([it]) => it === value) ? [[value, value]] : [];
    return field(path, label, { choices: [["", none], ...known, ...missing], value, hint });
  }
  const timing = h(
    "div.columns",
    { hidden: !date },
    menu("clock_column", "Time of day", time, "In the same column"),
    field(name("date_order"), "Dates are written", {
      choices: Object.entries(DATE_ORDERS),
      value: saved.date_order,
    }),
    zoneField("zone", "Its times are in", zone),
    numberField("hours_from", "Ring from (hours before)", hoursOf(saved.call_from_minutes_before), {
      placeholder: "When the campaign starts",
    }),
    numberField("hours_until", "Stop ringing (hours before)", hoursOf(saved.call_until_minutes_before ?? 0)),
  );
  const dateMenu = menu(
    name("time_column"),
    "Appointment column",
    date,
    "None",
    "No one is rung once their time has passed.",
  );
  dateMenu.addEventListener("input", ({ target }) => {
    timing.hidden = !target.value;
  });
  return [
    columns(
      menu(name("phone_column"), "Phone column", saved.phone_column, "Find it for me"),
      menu(
        name("id_column"),
        "ID column",
        saved.id_column,
        "None",
        "With one, two people can share a phone.",
      ),
      dateMenu,
    ),
    timing,
  ];
}

const hoursOf = (minutes) => (minutes == null ? null : minutes / 60);
const minutesOf = (hours) => (hours === null ? null : Math.round(hours * 60));

/** The campaign's `config.contacts`, from the form's values. */
export function columnSettings({ config: { contacts }, clock_column, hours_from, hours_until }) {
  const date = contacts.time_column;
  return {
    ...contacts,
    time_column: date && clock_column ? [date, clock_column] : date,
    call_from_minutes_before: date ? minutesOf(hours_from) : null,
    call_until_minutes_before: (date && minutesOf(hours_until)) || 0,
  };
}

/** Ids and times are given to people as a file is read, so a change to them needs the file again. */
export function readsAlike(one, other) {
  const essence = (it) =>
    JSON.stringify([
      it.phone_column,
      it.id_column,
      it.time_column && [
        [it.time_column].flat(),
        it.date_order,
        it.call_from_minutes_before,
        it.call_until_minutes_before,
      ],
    ]);
  return essence(one) === essence(other);
}
