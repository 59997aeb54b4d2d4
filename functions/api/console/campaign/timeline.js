// All that has happened to one contact, and what comes next.

import { h } from "../app/dom.js";
import { openDialog } from "../ui/dialog.js";
import { dateTime, duration, words } from "../ui/format.js";
import { facts, stateBadge } from "../ui/parts.js";
import { CONTACT_STATUS, OUTCOME } from "../ui/words.js";

const entry = (title, mark, ...lines) =>
  h(
    "li",
    h("div.row", h("strong", title), mark),
    lines.filter(Boolean).map((line) => h("p.muted.small", line)),
  );

function dial(attempt, zone) {
  const { attempt_number, kind, outcome, disposition, recording_url, analysis } = attempt;
  const length = attempt.duration && duration(attempt.duration);
  return entry(
    `Dial ${attempt_number}${kind === "callback" ? ", a callback" : ""}`,
    stateBadge(OUTCOME, outcome ?? "in_progress"),
    [dateTime(attempt.attempted_at, zone), `from ${attempt.caller_phone}`, length]
      .filter(Boolean)
      .join(" · "),
    disposition && `Result: ${disposition}`,
    attempt.opt_out && "Asked not to be called again.",
    attempt.detail,
    analysis && h("code", JSON.stringify(analysis)),
    /^https?:/.test(recording_url) &&
      h("a", { href: recording_url, target: "_blank", rel: "noreferrer" }, "Recording"),
  );
}

function escalated({ escalated_at, ...channels }, zone) {
  const results = ["email", "webhook"]
    .filter((it) => channels[it])
    .map((it) => `${words(it)}: ${channels[it].status}`);
  return entry("Escalated", null, dateTime(escalated_at, zone), results.join(" · "));
}

export function showTimeline(contact, zone) {
  const { status, reason, next_attempt_at: next, escalation } = contact;
  openDialog(
    contact.name || contact.phone_number,
    facts([
      ["Phone", contact.phone_number],
      ["Time zone", contact.timezone],
      ...Object.entries(contact.variables).map(([name, value]) => [words(name), value]),
    ]),
    h(
      "ol.timeline",
      entry("Added", null, `Row ${contact.row} of its list`),
      contact.attempts.map((attempt) => dial(attempt, zone)),
      escalation && escalated(escalation, zone),
      entry(
        "Now",
        stateBadge(CONTACT_STATUS, status),
        reason && `Reason: ${words(reason)}`,
        next && `Next dial: ${dateTime(next, zone)}`,
      ),
    ),
  );
}
