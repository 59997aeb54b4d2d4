// All that has happened to one person in a campaign, the oldest first, and what comes next.

import { h } from "../app/dom.js";
import { dateTime, duration, phone } from "../ui/format.js";
import { badge, facts, stateBadge } from "../ui/parts.js";
import {
  ANSWER,
  CALL_KIND,
  CONTACT_STATUS,
  ESCALATION_CAUSE,
  OUTCOME,
  REASON,
  TEXT_STATUS,
  say,
  spelledOut,
} from "../ui/words.js";
import { nextCall, reasonOf } from "./standing.js";

const TRANSFERS = ["transferred", "transfer_failed"];

const quoted = (text) => text && h("q", text);
const answerBadge = (answer) => answer && badge(say(ANSWER, answer), "answer");

function agentNotes(analysis) {
  const shown = (value) => (typeof value === "string" ? value : JSON.stringify(value));
  const notes = Object.entries(analysis).map(([name, value]) => [spelledOut(name), shown(value)]);
  return h("details", h("summary", "The voice agent’s notes"), facts(notes));
}

function call(attempt, person) {
  const { kind, outcome, disposition, recording_url, analysis } = attempt;
  const isReturn = kind === "return_call";
  const about = [
    `${isReturn ? "To" : "From"} ${phone(attempt.caller_phone)}`,
    attempt.contact_phone !== person.phone_number && `their number was ${phone(attempt.contact_phone)}`,
    attempt.duration && `lasted ${duration(attempt.duration)}`,
  ];
  return {
    at: attempt.attempted_at,
    title: say(CALL_KIND, kind),
    marks: [outcome ? stateBadge(OUTCOME, outcome) : badge("Under way", "live"), answerBadge(disposition)],
    lines: [
      about.filter(Boolean).join(" · "),
      TRANSFERS.includes(disposition) && "They asked to speak to someone.",
      attempt.opt_out && "They asked not to be rung again.",
      attempt.detail && outcome !== "answered" && carrierRemark(attempt.detail),
      analysis && agentNotes(analysis),
      /^https?:/.test(recording_url) &&
        h("a", { href: recording_url, target: "_blank", rel: "noreferrer" }, "Listen to the recording"),
    ],
  };
}

/** A single word is the carrier's own code for the outcome, which is on show already. */
const carrierRemark = (detail) => detail.includes(" ") && detail;

function followUp({ status, reason, sent_at, after_attempt }, attempts) {
  const missed = attempts.find((it) => it.attempt_number === after_attempt);
  return {
    at: sent_at ?? missed?.ended_at,
    title: "Follow-up text",
    marks: stateBadge(TEXT_STATUS, status),
    lines: [reason && status !== "delivered" && (REASON[reason] ?? `The carrier said: ${reason}`)],
  };
}

const reply = ({ at, text, disposition }) => ({
  at,
  title: "They texted",
  marks: answerBadge(disposition),
  lines: [quoted(text)],
});

function escalated({ escalated_at, cause, resolved_at, resolved_by, note }) {
  const title = resolved_by === "system" ? "Resolved by itself" : `Resolved by ${resolved_by}`;
  return [
    { at: escalated_at, title: "Escalated", lines: [say(ESCALATION_CAUSE, cause)] },
    resolved_at && { at: resolved_at, title, lines: [quoted(note)] },
  ];
}

function events(person) {
  const { attempts, follow_up_text: text, escalation, cancellation: off } = person;
  return [
    attempts.map((it) => call(it, person)),
    text && followUp(text, attempts),
    person.replies.map(reply),
    off && { at: off.at, title: `Calls cancelled by ${off.by}`, lines: [quoted(off.note)] },
    escalation && escalated(escalation),
  ]
    .flat()
    .filter(Boolean)
    .sort((one, other) => Date.parse(one.at) - Date.parse(other.at));
}

export function historyOf(person, campaign) {
  const entry = ({ at, title, marks, lines }) =>
    h(
      "li",
      h(
        "div.row",
        h("strong", title),
        marks,
        at && h("time.muted.small", dateTime(at, campaign.config.time_window.timezone)),
      ),
      lines.filter(Boolean).map((line) => h("div.muted.small", line)),
    );
  return h(
    "ol.timeline",
    [
      {
        title: "Added",
        lines: [person.cohort_id ? `Row ${person.row} of a list` : "One at a time, not from a list"],
      },
      ...events(person),
      {
        title: "Now",
        marks: stateBadge(CONTACT_STATUS, person.status),
        lines: [reasonOf(person), nextCall(person, campaign)],
      },
    ].map(entry),
  );
}
