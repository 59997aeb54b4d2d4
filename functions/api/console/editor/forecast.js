// The last step: what the campaign will do, and the button that starts it.

import { api, session } from "../app/api.js";
import { h, redraw } from "../app/dom.js";
import { settingsSummary } from "../campaign/summary.js";
import { columnChart } from "../ui/charts.js";
import { formDialog } from "../ui/dialog.js";
import { form, submitButton } from "../ui/form.js";
import { count, dateTime, money, number, percent, until, withLabels } from "../ui/format.js";
import { card, emptyState, figures, notice } from "../ui/parts.js";
import { assumptionsForm } from "./assumptions.js";
import { trial } from "./trial.js";
import { connectionWarnings, settingWarnings } from "./warnings.js";

const SERIES = [
  { key: "reached", label: "People reached", tone: "good" },
  { key: "missed", label: "Other calls", tone: "slate" },
];
const ENDINGS = { day_ended: "Pauses", end_time_reached: "Ends" };

function headline(forecast) {
  const { contacts, expected_reached: reached, finish_at: finish, cost } = forecast;
  // The finish is when less than half a person is expected to be left, which on a short list is soon.
  const mayRunOn = forecast.ending === "all_done" && forecast.max_attempts > contacts;
  return figures(
    ["People reached", number(reached), `${percent(reached, contacts)} of ${number(contacts)}`],
    ["Calls", number(forecast.expected_attempts), `${number(forecast.max_attempts)} at most`],
    ["Not reached", number(forecast.expected_failed), `${number(forecast.expected_escalations)} escalated`],
    [
      `${ENDINGS[forecast.ending] ?? "Finishes"} in`,
      finish ? until(finish) : "Over a year",
      dateTime(finish, forecast.timezone) + (mayRunOn ? ", or later if retries go on" : ""),
    ],
    ["Cost", money(cost.total, cost.currency), "Carrier and AWS"],
  );
}

function byDay({ days, timezone, expected_attempts, expected_reached }) {
  const day = (date, parts) => new Date(date).toLocaleDateString(undefined, { ...parts, timeZone: "UTC" });
  const points = days.map(({ date, attempts, reached }) => ({
    label: day(date, { month: "short", day: "numeric" }),
    title: day(date, { dateStyle: "full" }),
    values: { reached, missed: Math.max(attempts - reached, 0) },
  }));
  const summary = `About ${count(expected_attempts, "call")} reach ${number(expected_reached)} over ${count(days.length, "day")}.`;
  return card(
    "Calls per day",
    { lead: `From now on, by date in ${timezone}` },
    days.length
      ? columnChart({ summary, axis: "Day", series: SERIES, points })
      : emptyState("clock", "No one would be rung", "Check the list, the hours and the end time."),
  );
}

function startForm(draft, warnings) {
  const { status, stats, config } = draft.campaign;
  const label = status === "paused" ? "Resume campaign" : "Start campaign";
  const start = () => api.post(`${draft.path}/start`);
  const onDone = () => draft.open();
  const whom = `${count(stats.total_calls, "person", "people")}${config.keep_open ? " and anyone added later" : ""}`;
  const text = session.me.rehearsal
    ? `This is a rehearsal, so the calls to ${whom} are simulated.`
    : `Real calls will go to up to ${whom}, at your carrier’s prices.`;
  const confirm = () =>
    formDialog(
      { title: "Start ringing?", submit: label, save: start, onDone },
      h("p", text),
      warnings().map((it) => notice("warn", it.title)),
    );
  return form(confirm, h("div.row.end", submitButton(label)));
}

export default async function forecastStep(draft) {
  const [top, expected, chart] = [h("div.stack", { "aria-live": "polite" }), h("div"), h("div")];
  const ofConnections = await connectionWarnings(draft.campaign);
  let warnings;

  function warn(others) {
    warnings = [...ofConnections, ...others];
    top.hidden = !warnings.length;
    redraw(
      top,
      warnings.map((it) => notice("warn", it.title, it.text, it.action)),
    );
  }

  async function recast(options) {
    const forecast = await api.post(`${draft.path}/forecast`, options);
    warn(settingWarnings(forecast, draft));
    redraw(expected, headline(forecast));
    redraw(chart, byDay(forecast));
    return forecast;
  }

  const forecast = await recast().catch((error) => {
    if (error.status !== 409) throw error;
    warn([{ title: "There is no forecast", text: withLabels(error.message) }]);
  });
  const lead = "Guesses, until you put in your own";
  const assumptions =
    forecast && card("Assumptions", { lead }, await assumptionsForm(draft.campaign, forecast, recast));
  const node = h(
    "div.page",
    top,
    await trial(draft),
    forecast && h("section.stack.part", { "aria-live": "polite" }, h("h2", "What to expect"), expected),
    forecast &&
      h(
        "div.split",
        h("div.page", chart, card("Settings", {}, settingsSummary(draft.campaign))),
        assumptions,
      ),
    draft.campaign.status !== "scheduled" && startForm(draft, () => warnings),
  );
  return { node };
}
