// The chart of how calls ended, over time.

import { h } from "../app/dom.js";
import { columnChart } from "../ui/charts.js";
import { dateTime, duration, number, sum } from "../ui/format.js";
import { card, emptyState } from "../ui/parts.js";
import { OUTCOME } from "../ui/words.js";

const TITLE = "How calls ended";
const TONES = {
  answered: "good",
  short_duration: "live",
  no_input: "pale",
  voicemail: "violet",
  busy: "warn",
  no_answer: "slate",
};
const SERIES = [
  ...Object.entries(TONES).map(([key, tone]) => ({ key, tone, label: OUTCOME[key] })),
  { key: "other", label: "Something went wrong", tone: "bad" },
];
const MINUTE = 60_000;
const DAY_MINUTES = 1440;
const MOST_COLUMNS = 60;

function grouped(outcomes = {}) {
  const values = Object.fromEntries(SERIES.map((it) => [it.key, 0]));
  for (const [outcome, calls] of Object.entries(outcomes))
    values[outcome in TONES ? outcome : "other"] += calls;
  return values;
}

/** The API leaves out steps with no call. They are put back, unless the gaps would squeeze out the rest. */
function stepsOf(timeline, step) {
  const times = timeline.map((it) => Date.parse(it.at));
  const length = Math.round((times.at(-1) - times[0]) / step) + 1;
  return length > MOST_COLUMNS ? times : Array.from({ length }, (_, index) => times[0] + index * step);
}

const minutesOf = (clock) => Number(clock.slice(0, 2)) * 60 + Number(clock.slice(3, 5));

/** A step falls where it falls. One that begins before the hours open is labelled from their opening. */
function firstOpen(time, step, { start, end, periods, timezone: timeZone, recipient_local }) {
  const spans = (periods ?? [{ start, end }]).filter((it) => it.start && it.end);
  const clock = minutesOf(new Date(time).toLocaleTimeString("en-GB", { timeZone }));
  const since = (it) => (clock - minutesOf(it.start) + DAY_MINUTES) % DAY_MINUTES;
  const length = (it) => (minutesOf(it.end) - minutesOf(it.start) + DAY_MINUTES) % DAY_MINUTES || DAY_MINUTES;
  if (recipient_local || spans.some((it) => since(it) < length(it))) return time;
  const wait = Math.min(...spans.map((it) => DAY_MINUTES - since(it))) * MINUTE;
  return wait < step ? time + wait : time;
}

export function outcomesCard({ config, stats }, { timeline, timeline_step_seconds, passes }) {
  if (!timeline.length)
    return card(TITLE, {}, emptyState("clock", "No call has ended yet", "Each shows here as it ends."));
  const [step, timeZone] = [timeline_step_seconds * 1000, config.time_window.timezone];
  const byTime = new Map(timeline.map((it) => [Date.parse(it.at), it.outcomes]));
  const firstCall = Date.parse(passes[0]?.first_dial_at) || 0;
  const times = stepsOf(timeline, step);
  const spansDays = times.at(-1) - times[0] >= DAY_MINUTES * MINUTE;
  const parts = { weekday: spansDays ? "short" : undefined, hour: "numeric", minute: "2-digit", timeZone };
  const points = times.map((time) => {
    const from = Math.max(firstOpen(time, step, config.time_window), firstCall);
    return {
      label: new Date(from).toLocaleString(undefined, parts),
      title: dateTime(from, timeZone),
      values: grouped(byTime.get(time)),
    };
  });
  const series = SERIES.map((it) => ({
    ...it,
    value: sum(points.map((point) => point.values[it.key])),
  })).filter((it) => it.value);
  const summary = `${TITLE}. ${series.map((it) => `${it.label}: ${number(it.value)}`).join(", ")}.`;
  const differs = stats.attempts_by_outcome.answered !== stats.completed;
  return card(
    TITLE,
    { lead: `Each bar is up to ${duration(step / 1000)} of calls` },
    columnChart({ summary, axis: "From", series, points }),
    differs &&
      h(
        "p.muted.small",
        "“Answered” counts calls, and “Reached” counts people. Someone may answer only to opt out or ask for a callback, or be reached by texting or ringing back.",
      ),
  );
}
