// The fields for calling hours.

import { h } from "../app/dom.js";
import { checkbox, choiceGroup, field } from "../ui/form.js";
import { columns, folded, part, rowList } from "../editor/controls.js";

export const DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

const MODES = [
  ["multi_day", "Carry on the next day"],
  ["single_day", "Pause"],
];

// A time control has no 24:00.
const shownEnd = (end) => (end === "24:00" ? "00:00" : end);
export const withSavedEnd = (span) => ({ ...span, end: span.end === "00:00" ? "24:00" : span.end });

export function periodRows({ time_window: window }) {
  const day = (chosen) => (value) =>
    h(
      "label.check",
      h("input", { type: "checkbox", "data-part": "days", value, checked: chosen.includes(value) }),
      h("span", value.slice(0, 3)),
    );
  return rowList({
    name: "config.time_window.periods",
    legend: "Periods",
    hint: "For a lunch break, or shorter Saturdays. If you add any, they replace the hours and days above.",
    noun: "period",
    items: window.periods ?? [],
    fresh: () => ({ start: "09:00", end: "12:00", days: DAYS.slice(0, 5) }),
    draw: ({ start, end, days }) => [
      part("start", "Opens", start, { type: "time", required: true }),
      part("end", "Closes", shownEnd(end), { type: "time", required: true }),
      h("div.chips", DAYS.map(day(days))),
    ],
  });
}

export function zoneField(name, label, value, hint) {
  const zones = [...new Set([value, "UTC", ...Intl.supportedValuesOf("timeZone")])].sort();
  return field(name, label, { choices: zones.map((it) => [it, it.replaceAll("_", " ")]), value, hint });
}

export function hoursFields({ time_window: window, campaign_mode, contacts }, periods) {
  const zoneHint =
    contacts.time_column && "If you change it, choose the file again: its times were read in this zone.";
  const time = (name, label, value) =>
    field(`config.time_window.${name}`, label, { type: "time", required: true, value });
  const rare = folded(
    "Breaks and holidays",
    periods.node,
    field("config.time_window.holidays", "Holidays", {
      many: true,
      value: window.holidays,
      hint: "No one is rung on these. Give countries or dates, such as US, 2027-03-01.",
    }),
  );
  rare.open = Boolean(window.periods?.length);
  return [
    columns(
      time("start", "From", window.start ?? "09:00"),
      time("end", "Until", shownEnd(window.end ?? "18:00")),
      zoneField("config.time_window.timezone", "Time zone", window.timezone, zoneHint),
      field("config.campaign_mode", "When the day’s hours end", { choices: MODES, value: campaign_mode }),
    ),
    choiceGroup(
      "config.time_window.days",
      "Days",
      DAYS.map((day) => [day, day.slice(0, 3)]),
      window.days ?? DAYS,
    ),
    checkbox(
      "config.time_window.recipient_local",
      "Use each recipient’s time zone",
      window.recipient_local,
      "From the list’s timezone column, or else from the number.",
    ),
    rare,
  ];
}
