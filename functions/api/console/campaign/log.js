import { h, redraw } from "../app/dom.js";
import { dateTime } from "../ui/format.js";
import { twoLines } from "../ui/parts.js";
import { table } from "../ui/table.js";
import { COMPLETION, LOG_ACTION, PAUSE, RESTART_SCOPE, say, spelledOut } from "../ui/words.js";

// A setting that is not here goes by its own name, spelled out.
const SETTINGS = {
  agent_id: "Agent",
  start_at: "Start time",
  end_at: "End time",
  attempts_per_second: "Calls per second",
  concurrency_limit: "Calls at once",
  default_region: "Country",
  campaign_mode: "Carrying on the next day",
  "time_window.start": "Calling from",
  "time_window.end": "Calling until",
  "time_window.days": "Calling days",
  "time_window.periods": "Calling hours",
  "time_window.timezone": "Time zone",
  "time_window.holidays": "Holidays",
  "time_window.recipient_local": "Each person’s own time zone",
  retry: "Retries",
  redial_rules: "Retries",
  retry_config: "Retries",
  "retry.intervals_minutes": "Minutes between tries",
  "retry.on": "When to try again",
  "callback_detection.enabled": "Callbacks",
  "compliance.presets": "Calling rules",
  "compliance.frequency_caps": "Limits on calls to one number",
  "contacts.phone_column": "Phone column",
  "contacts.id_column": "ID column",
  "contacts.time_column": "Appointment column",
  "contacts.date_order": "How dates are written",
  "contacts.call_from_minutes_before": "Ring from (minutes before)",
  "contacts.call_until_minutes_before": "Stop ringing (minutes before)",
  "escalation.enabled": "Escalation",
  "escalation.on_dispositions": "Answers that are escalated",
  "escalation.on_expiry": "Escalating those who run out of time",
  keep_open: "Staying open",
  description: "Notes",
};

/** `change` is such as `config.concurrency_limit: 50 → 7`. */
function changed(change, zone) {
  const [path, values] = change.replace(/^config\./, "").split(": ");
  const label = SETTINGS[path] ?? spelledOut(path.replaceAll(".", " "));
  return values ? `${label}: ${values.replaceAll(/\d{4}-\S+Z/g, (time) => dateTime(time, zone))}` : label;
}

function particulars({ action, detail }, zone) {
  if (!detail) return null;
  switch (action) {
    case "updated":
      return detail === "nothing"
        ? "Saved as it was"
        : detail.split("; ").map((it) => h("div", changed(it, zone)));
    case "paused":
      return PAUSE[detail.split(":")[0]]?.[0];
    case "stopped":
    case "completed":
      return say(COMPLETION, detail);
    case "restarted":
      return say(RESTART_SCOPE, detail);
    case "cloned":
      return h("a", { href: `#/campaigns/${detail}` }, "Open the original");
    default:
      return detail;
  }
}

export default function logTab() {
  const node = h("div.card.flush");
  function update({ activity_log, config }) {
    const zone = config.time_window.timezone;
    const columns = [
      ["What", (it) => twoLines(h("strong", say(LOG_ACTION, it.action)), particulars(it, zone))],
      ["By", (it) => (it.by === "system" ? "Ringback" : it.by)],
      ["When", (it) => dateTime(it.at, zone, { second: "2-digit" })],
    ];
    redraw(node, table(columns, activity_log.toReversed()));
  }
  return { node, update };
}
