// The last step: what the campaign will do, and the button that starts it.

import { api, session } from "../app/api.js";
import { fill, h, redraw } from "../app/dom.js";
import { settingsSummary } from "../campaign/summary.js";
import { columnChart } from "../ui/charts.js";
import { confirmDialog } from "../ui/dialog.js";
import { form, submitButton } from "../ui/form.js";
import { count, dateTime, fromNow, money, number, percent, withLabels, words } from "../ui/format.js";
import { button, card, emptyState, figures, notice } from "../ui/parts.js";
import { assumptionsForm } from "./assumptions.js";
import { trial } from "./trial.js";

const SERIES = [
  { key: "reached", label: "People reached", tone: "good" },
  { key: "missed", label: "Other calls", tone: "slate" },
];
const WARNINGS = {
  time_runs_out: "Time runs out",
  night_calls: "Some would be rung at night",
  concurrency_bound: "Slower than you asked",
  connection_bound: "The carrier’s rate is the limit",
  cap_bound: "A cap delays some retries",
  cannot_be_rung: "Some cannot be rung",
  callbacks_off: "A key offers a callback that will not be made",
  transfer_not_escalated: "No one would hear of a failed transfer",
  expiry_not_escalated: "Some could be left out without your knowing",
  email_not_set_up: "Emails cannot be sent yet",
  funds_run_out: "The wallet runs out",
};
const MESSAGE_WARNINGS = {
  unknown_variable: "The message needs a column that the list lacks",
  blank_variable: "Some will hear a gap in the message",
  opt_out_not_wired: "A key does not stop calls, though it sounds as if it does",
  reply_opts_out: "A reply by text also stops all calls",
};
const ENDINGS = { day_ended: "Pauses", end_time_reached: "Ends" };

function headline(forecast) {
  const { contacts, expected_reached: reached, finish_at: finish, cost } = forecast;
  return figures(
    ["People reached", number(reached), `${percent(reached, contacts)} of ${number(contacts)}`],
    ["Calls", number(forecast.expected_attempts), `${number(forecast.max_attempts)} at most`],
    ["Not reached", number(forecast.expected_failed), `${number(forecast.expected_escalations)} escalated`],
    [
      ENDINGS[forecast.ending] ?? "Finishes",
      finish ? fromNow(finish) : "Over a year",
      dateTime(finish, forecast.timezone),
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

function warnings(all, draft) {
  const change = (step) => button(`Change the ${step}`, () => draft.open(step), { kind: "small" });
  return all.map(({ code, message }) =>
    notice(
      "warn",
      MESSAGE_WARNINGS[code] ?? WARNINGS[code] ?? words(code),
      withLabels(message),
      change(code in MESSAGE_WARNINGS ? "message" : "rules"),
    ),
  );
}

function startForm(draft) {
  const { status, stats, config } = draft.campaign;
  const label = status === "paused" ? "Resume campaign" : "Start campaign";
  const start = () => api.post(`${draft.path}/start`);
  const onDone = () => draft.open();
  const whom = `${count(stats.total_calls, "person", "people")}${config.keep_open ? " and anyone added later" : ""}`;
  const text = session.me.rehearsal
    ? `This is a rehearsal, so the calls to ${whom} are simulated.`
    : `Real calls will go to up to ${whom}, at your carrier’s prices.`;
  const confirm = () =>
    confirmDialog({ title: "Start ringing?", text, submit: label, isDangerous: false, save: start, onDone });
  return form(confirm, h("div.row.end", submitButton(label)));
}

export default async function forecastStep(draft) {
  const [top, chart] = [h("div.page", { "aria-live": "polite" }), h("div")];

  async function recast(options) {
    const forecast = await api.post(`${draft.path}/forecast`, options);
    redraw(top, headline(forecast), warnings(forecast.warnings, draft));
    redraw(chart, byDay(forecast));
    return forecast;
  }

  const forecast = await recast().catch((error) => {
    if (error.status !== 409) throw error;
    fill(top, notice("warn", "There is no forecast", withLabels(error.message)));
  });
  const lead = "Guesses, until you put in your own";
  const assumptions =
    forecast && card("Assumptions", { lead }, await assumptionsForm(draft.campaign, forecast, recast));
  const node = h(
    "div.page",
    await trial(draft),
    top,
    forecast &&
      h(
        "div.split",
        h("div.page", chart, card("Settings", {}, settingsSummary(draft.campaign))),
        assumptions,
      ),
    draft.campaign.status !== "scheduled" && startForm(draft),
  );
  return { node };
}
