// Where a person stands: what they answered, and what happens next.

import { now } from "../app/clock.js";
import { h } from "../app/dom.js";
import { dateTime } from "../ui/format.js";
import { badge, stateBadge } from "../ui/parts.js";
import { ANSWER, CONTACT_STATUS, REASON, say } from "../ui/words.js";

export const isOnACall = ({ status }) => ["dialling", "in_progress"].includes(status);
export const isWaiting = ({ status }) =>
  ["pending", "retry_scheduled", "callback_scheduled"].includes(status);

export const standing = (person) =>
  h(
    "span.row.snug",
    stateBadge(CONTACT_STATUS, person.status),
    person.disposition && badge(say(ANSWER, person.disposition), "answer"),
  );

export const reasonOf = ({ reason }) => reason && say(REASON, reason);

/** The API gives the soonest that they could be rung, whether or not the campaign is then running. */
export function nextCall({ next_attempt_at: at }, { status, config }) {
  if (!at) return null;
  if (status === "draft" || status === "paused")
    return `Waiting until the campaign is ${status === "draft" ? "started" : "resumed"}`;
  return Date.parse(at) - now() < 1000
    ? "In line to be rung"
    : `Next call ${dateTime(at, config.time_window.timezone)}`;
}
