// How a run's people are grouped, wherever they are counted.

import { ANSWER, CONTACT_STATUS, say, toneOf } from "../ui/words.js";

const FINISHED = {
  completed: "good",
  failed: "bad",
  expired: "rose",
  suppressed: "violet",
  manual_stopped: "slate",
};
const UNFINISHED = {
  in_progress: "live",
  dialling: "pale",
  retry_scheduled: "warn",
  callback_scheduled: "sand",
  pending: "track",
};
const WITHOUT_AN_ANSWER = {
  failed: "They never answered, or did not stay to hear the message.",
  expired: "Their deadline, or the campaign’s end, came first.",
  retry_scheduled: "Not reached so far. Ringback will ring again.",
  pending: "Their first call is still to come.",
  manual_stopped: "Their calls were cancelled, or the campaign was stopped.",
  suppressed: "They opted out, or were on the do-not-call list.",
};
const FOLDED_ANSWERS = "(other)";
export const NO_ANSWER = "(none)";

const total = (stats, statuses) => Object.keys(statuses).reduce((sum, it) => sum + stats[it], 0);

export const finishedOf = (stats) => total(stats, FINISHED);
export const unfinishedOf = (stats) => total(stats, UNFINISHED);

export const progressParts = (stats) =>
  Object.entries({ ...FINISHED, ...UNFINISHED })
    .map(([status, tone]) => ({ label: CONTACT_STATUS[status], tone, value: stats[status] }))
    .filter((it) => it.value);

/** The answers that people gave, the commonest first. */
export const answersOf = (stats) =>
  Object.entries(stats.contacts_by_disposition)
    .sort(([one, many], [other, more]) => more - many || one.localeCompare(other))
    .map(([answer, count]) => ({
      label: say(ANSWER, answer),
      about: "This was their latest answer.",
      count,
      filter: answer === FOLDED_ANSWERS ? null : { disposition: answer },
    }));

/** What the front desk asks of a campaign: who said what, and who was not reached. `filter` is for `/calls`. */
export function resultGroups(stats) {
  const ofStatus = ([status, about]) => ({
    label: CONTACT_STATUS[status],
    about,
    count: stats[status],
    tone: toneOf(CONTACT_STATUS, status),
    filter: { status },
  });
  const [notReached, ...others] = Object.entries(WITHOUT_AN_ANSWER).map(ofStatus);
  const [first, second, ...rarer] = answersOf(stats);
  const reached = ofStatus(["completed", "Everyone who got the message, with or without an answer."]);
  return [
    first ?? reached,
    second,
    notReached,
    ...rarer,
    first && reached,
    ...others.filter((it) => it.count),
  ].filter(Boolean);
}
