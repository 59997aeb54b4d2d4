// The fields of the rules, a group at a time.

import { h } from "../app/dom.js";
import { LEGAL_PRESETS } from "../campaign/summary.js";
import { checkbox, choiceGroup, field } from "../ui/form.js";
import { browserZone, toLocalInput } from "../ui/format.js";
import { ANSWER, OUTCOME, say } from "../ui/words.js";
import { columns, folded, numberField, part, rowList, urlField } from "../editor/controls.js";

const RETRIED =
  "no_answer busy voicemail no_input provider_error internal_error failed canceled short_duration";
const VOICEMAIL_TIMES = { every: "Every time", first: "The first time only", last: "On the last try only" };
const WEBHOOK_FORMATS = { ringback: "A program of yours", slack: "A Slack channel" };

/** What is saved is always on offer, or saving again would drop it. */
const offered = (usual, saved) => [...new Set([...usual, ...saved])];

export function paceFields({ attempts_per_second, concurrency_limit }) {
  return columns(
    numberField("config.attempts_per_second", "New calls per second", attempts_per_second, {
      required: true,
      hint: "From 0.1 to 500. Retries count too.",
    }),
    numberField("config.concurrency_limit", "Calls at once", concurrency_limit, {
      placeholder: "No limit",
      hint: "Ringing calls count too.",
    }),
  );
}

export function retryFields({ retry }) {
  const outcomes = offered(RETRIED.split(" "), retry.on).map((it) => [it, say(OUTCOME, it)]);
  const seconds = retry.short_duration_seconds;
  return [
    choiceGroup("config.retry.on", "Try again after", outcomes, retry.on),
    h(
      "div.columns.if-short-calls",
      numberField("config.retry.short_duration_seconds", "A call is short under (seconds)", seconds, {
        placeholder: 10,
      }),
    ),
  ];
}

export function missedFields({ machine_detection, voicemail, callback_detection: callbacks, ...config }) {
  const after = String(config.follow_up_text?.after_attempt ?? 1);
  const tries = offered(["1", "2", "3", "last"], [after]);
  return [
    checkbox("config.callback_detection.enabled", "Call back those who ask", callbacks.enabled),
    checkbox(
      "config.return_calls",
      "Play the message to those who ring back",
      config.return_calls,
      "Your carrier needs the address for incoming calls, which is under Connections.",
    ),
    folded(
      "Voicemail, callbacks and a follow-up text",
      checkbox("config.machine_detection", "Detect answering machines", machine_detection),
      checkbox(
        "config.voicemail.counts_as_reached",
        "Stop once a voicemail is left",
        voicemail.counts_as_reached,
      ),
      columns(
        field("config.voicemail.leave", "Leave the voicemail", {
          choices: Object.entries(VOICEMAIL_TIMES),
          value: voicemail.leave,
        }),
        numberField(
          "config.callback_detection.max_callbacks",
          "Most callbacks for one person",
          callbacks.max_callbacks,
          { required: true },
        ),
        numberField(
          "config.callback_detection.default_delay_minutes",
          "Call back after (minutes)",
          callbacks.default_delay_minutes,
          { required: true },
        ),
      ),
      columns(
        field("config.follow_up_text.text", "Text those who were missed", {
          rows: 2,
          value: config.follow_up_text?.text,
          hint: "Leave it blank to send none.",
        }),
        field("config.follow_up_text.after_attempt", "Send the text after", {
          choices: tries.map((it) => [it, it === "last" ? "The last try" : `Try ${it}`]),
          value: after,
        }),
      ),
    ),
  ];
}

/** `answers` are those that the agent's keys and text replies give. Without any, they are typed. */
export function escalationFields({ escalation }, answers) {
  const name = (it) => `config.escalation.${it}`;
  const saved = escalation.on_dispositions;
  const choices = offered(answers, saved).map((it) => [it, say(ANSWER, it)]);
  function switchOn({ currentTarget }) {
    currentTarget.closest("form").elements[name("enabled")].checked = true;
  }
  return [
    checkbox(name("enabled"), "Hand people over to the desk", escalation.enabled),
    h(
      "div.stack",
      { oninput: switchOn },
      field(name("email"), "Email", {
        value: escalation.email,
        placeholder: "desk@example.com",
        hint: "Up to ten, with commas between them. Without one, they are only listed under Escalations.",
      }),
      answers.length
        ? choiceGroup(name("on_dispositions"), "Also those who answer", choices, saved)
        : field(name("on_dispositions"), "Also those who answer", { many: true, value: saved }),
      checkbox(
        name("on_expiry"),
        "Also those still not reached when the campaign ends",
        escalation.on_expiry,
      ),
      folded(
        "Slack, digests and extra columns",
        columns(
          urlField(name("webhook_url"), "Also send to this address", escalation.webhook_url),
          field(name("webhook_format"), "That address is", {
            choices: Object.entries(WEBHOOK_FORMATS),
            value: escalation.webhook_format,
          }),
          numberField(name("webhook_retries"), "Extra tries if it is down", escalation.webhook_retries, {
            required: true,
          }),
          numberField(name("digest_minutes"), "Gather into one every (minutes)", escalation.digest_minutes, {
            placeholder: "One email for each person",
          }),
        ),
        field(name("include_variables"), "Columns to include", {
          many: true,
          value: escalation.include_variables,
          hint: "Their headings, with commas between them.",
        }),
      ),
    ),
  ];
}

export const capRows = ({ compliance }) =>
  rowList({
    name: "config.compliance.frequency_caps",
    legend: "Limits on calls to one number",
    noun: "limit",
    items: compliance.frequency_caps,
    fresh: () => ({ max_attempts: 3, per_hours: 24 }),
    draw: (cap) => [
      part("max_attempts", "Most calls", cap.max_attempts, { type: "number", required: true }),
      part("per_hours", "In this many hours", cap.per_hours, { type: "number", required: true }),
    ],
  });

export function legalFields({ compliance }, caps) {
  return [
    choiceGroup("config.compliance.presets", "Keep to", LEGAL_PRESETS, compliance.presets, "options"),
    folded(
      "Your own limits and checks",
      caps.node,
      urlField("config.compliance.scrub_url", "Outside do-not-call registry", compliance.scrub_url, {
        hint: "It is asked about each number before the call.",
      }),
      checkbox(
        "config.compliance.circuit_breaker",
        "Pause if many calls fail in a row",
        compliance.circuit_breaker,
      ),
    ),
  ];
}

export function moreFields({ start_at, end_at, description, agent_version, config_url, config }) {
  const moment = (name, label, value) =>
    field(name, label, { type: "datetime-local", value: toLocalInput(value), hint: `In ${browserZone}.` });
  return folded(
    "Show these settings",
    columns(
      moment("start_at", "Start no sooner than", start_at),
      moment("end_at", "End by", end_at),
      urlField("config.webhook.url", "Address told of every call", config.webhook?.url),
      field("config.webhook.metadata", "Extra details sent to that address", {
        value: config.webhook?.metadata && JSON.stringify(config.webhook.metadata),
        hint: 'As JSON, such as {"team": "billing"}.',
      }),
      urlField("config_url", "Address where your own bot fetches a call’s settings", config_url, {
        hint: "Leave it blank to use Ringback’s own.",
      }),
      numberField("agent_version", "Keep to this version of the agent", agent_version, {
        placeholder: "Always the latest",
      }),
    ),
    field("description", "Notes", { rows: 2, value: description }),
  );
}
