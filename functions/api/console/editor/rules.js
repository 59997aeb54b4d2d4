// The third step: when, how fast and how often to ring, and who hears of those not reached.

import { ApiError, api, nullIfMissing } from "../app/api.js";
import { h } from "../app/dom.js";
import { form, submitButton } from "../ui/form.js";
import { fromLocalInput } from "../ui/format.js";
import { hoursFields, periodRows, withSavedEnd } from "../rules/hours.js";
import { retryLadder } from "../rules/ladder.js";
import {
  capRows,
  escalationFields,
  legalFields,
  missedFields,
  moreFields,
  paceFields,
  retryFields,
} from "../rules/sections.js";

// Ringback acts on these itself, so they need no person.
const ACTIONS = ["callback", "transfer"];

const section = (title, lead, ...content) =>
  h("section.setting", h("div", h("h2", title), h("p.muted.small", lead)), h("div.stack", content));

function retryOf({ on, short_duration_seconds }, delays) {
  const seconds = on.includes("short_duration") ? short_duration_seconds : null;
  return {
    enabled: delays.length > 0,
    intervals_minutes: delays,
    on: on.toSorted(),
    short_duration_seconds: seconds,
  };
}

function metadataOf(text) {
  try {
    return JSON.parse(text);
  } catch {
    throw ApiError.inField("config.webhook.metadata", 'Write it as JSON, such as {"team": "billing"}.');
  }
}

function settingsOf({ start_at, end_at, config, ...others }, { delays, periods, caps }, before) {
  const { time_window: window, escalation, webhook, follow_up_text: text } = config;
  if (!window.days.length && !periods.length)
    throw ApiError.inField("config.time_window.days", "Choose at least one day.");
  const { email, webhook_url, on_expiry, on_dispositions } = escalation;
  // With none of these the API takes escalation to be off.
  if (escalation.enabled && !(email || webhook_url || on_expiry || on_dispositions.length))
    throw ApiError.inField("config.escalation.email", "Give an address, or tick one of the boxes below.");
  const retry = retryOf(config.retry, delays);
  const isSameRetry =
    JSON.stringify(retry) === JSON.stringify(retryOf(before.retry, before.retry.intervals_minutes));
  return {
    ...others,
    start_at: fromLocalInput(start_at),
    end_at: fromLocalInput(end_at),
    config: {
      ...config,
      time_window: { ...withSavedEnd(window), periods: periods.length ? periods.map(withSavedEnd) : null },
      compliance: { ...config.compliance, frequency_caps: caps },
      follow_up_text: text.text && {
        ...text,
        after_attempt: Number(text.after_attempt) || text.after_attempt,
      },
      // Sending it would replace a policy set through the API, which can say more than this form can.
      retry: isSameRetry ? undefined : retry,
      escalation: { ...escalation, enabled: escalation.enabled ? null : false },
      webhook: webhook.url ? { ...webhook, metadata: metadataOf(webhook.metadata) } : null,
    },
  };
}

async function answersOf({ agent_id }) {
  const agent = agent_id && (await api.get(`agents/${agent_id}`).catch(nullIfMissing));
  return [agent?.keys, agent?.text_replies]
    .flatMap((it) => Object.values(it ?? {}))
    .filter((it) => !ACTIONS.includes(it));
}

export default async function rulesStep(draft) {
  const { config } = draft.campaign;
  const answers = await answersOf(draft.campaign);
  const [ladder, periods, caps] = [
    retryLadder(config.retry.intervals_minutes),
    periodRows(config),
    capRows(config),
  ];
  const rows = () => ({ delays: ladder.delays(), periods: periods.values(), caps: caps.values() });
  const save = (values) => draft.save(settingsOf(values, rows(), draft.campaign.config));

  const node = form(
    (values) => save(values).then(() => draft.open("forecast")),
    h(
      "div.card.flush",
      section(
        "Calling hours",
        "No one is rung outside them, retries included.",
        hoursFields(config, periods),
      ),
      section("Pace", "How fast the list is worked through.", paceFields(config)),
      section(
        "Retries",
        "Each wait counts from the end of the call before. They stop once the person is reached.",
        ladder.node,
        retryFields(config),
      ),
      section("Missed calls", "What happens when it is not a good time.", missedFields(config)),
      section(
        "Escalation",
        "Those who could not be reached, or who need a person, go to your desk.",
        escalationFields(config, answers),
      ),
      section(
        "Calling rules",
        "They only narrow your settings. A cautious aid, not legal advice.",
        legalFields(config, caps),
      ),
      section("More", "Start and end times, and notes.", moreFields(draft.campaign)),
    ),
    h("div.row.end", submitButton("Continue")),
  );
  return { node, save };
}
