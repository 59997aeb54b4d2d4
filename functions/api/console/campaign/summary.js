// A campaign's settings, in a few lines.

import { count, dateTime, duration, number } from "../ui/format.js";
import { facts } from "../ui/parts.js";
import { OUTCOME, say } from "../ui/words.js";

export const LEGAL_PRESETS = [
  ["us_tcpa", "US TCPA", "08:00 to 21:00. Stricter in Florida, Oklahoma and Maryland."],
  ["us_reg_f", "US Regulation F", "08:00 to 21:00, 7 calls in 7 days, and a week’s rest after a talk."],
  ["in_trai", "India TRAI", "10:00 to 21:00."],
  ["in_rbi", "India RBI", "08:00 to 19:00."],
];

function hours({ periods, timezone, recipient_local, ...usual }) {
  const span = ({ start, end, days }) =>
    `${start} to ${end}, ${days.length === 7 ? "every day" : days.map((day) => day.slice(0, 3)).join(", ")}`;
  return `${(periods ?? [usual]).map(span).join("; ")} (${recipient_local ? "each person’s own time" : timezone})`;
}

function retries({ enabled, intervals_minutes: delays, on }) {
  if (!enabled || !delays.length) return "None";
  const ladder = delays.map((minutes) => duration(minutes * 60)).join(", then ");
  return `After ${ladder}, if a call ends in: ${on
    .map((it) => say(OUTCOME, it))
    .join(", ")
    .toLowerCase()}`;
}

export function settingsSummary({ agent_id, connections, start_at, end_at, config }) {
  const { escalation, concurrency_limit: limit, time_window: window } = config;
  const atOnce = limit === null ? "no limit on calls at once" : `up to ${count(limit, "call")} at once`;
  return facts([
    ["Agent", agent_id ?? "None yet"],
    ["Connections", connections.map((it) => it.connection_id).join(", ") || "None yet"],
    ["Hours", hours(window)],
    ["Starts", start_at && dateTime(start_at, window.timezone)],
    ["Ends", end_at && dateTime(end_at, window.timezone)],
    ["Pace", `${number(config.attempts_per_second, 2)} a second, ${atOnce}`],
    ["Retries", retries(config.retry)],
    ["Follow-up text", config.follow_up_text?.text],
    ["Ringing back", config.return_calls && "Those who ring back hear the message"],
    [
      "Escalation",
      escalation.enabled
        ? [escalation.email, escalation.webhook_url].filter(Boolean).join(" and ") ||
          "Listed under Escalations"
        : "Off",
    ],
    [
      "Calling rules",
      LEGAL_PRESETS.filter(([it]) => config.compliance.presets.includes(it))
        .map((it) => it[1])
        .join(", "),
    ],
  ]);
}
