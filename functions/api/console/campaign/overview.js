import { h, redraw } from "../app/dom.js";
import { legend, meter } from "../ui/charts.js";
import { dateTime, duration, ago, number, people, percent, until } from "../ui/format.js";
import { card, figures } from "../ui/parts.js";
import { CONTACT_STATUS } from "../ui/words.js";
import { outcomesCard } from "./outcomes.js";
import { finishedOf, progressParts, unfinishedOf } from "./progress.js";
import { settingsSummary } from "./summary.js";

const TRIES = ["First", "Second", "Third", "Fourth", "Fifth"];

function tries(passes) {
  const line = ({ attempt_number: place, attempted, eligible }) =>
    h(
      "li",
      h(
        "div.row.apart",
        h("strong", place > TRIES.length ? `Try ${place}` : `${TRIES[place - 1]} try`),
        h("span.muted.small", `${number(attempted)} of ${number(eligible)} rung`),
      ),
      meter([{ label: "Rung", tone: "live", value: attempted }], eligible),
    );
  const content = passes.length
    ? h("ol.passes", passes.map(line))
    : h("p.muted", "No one is on the list yet.");
  return card("Tries", { lead: "Those who are missed go on to the next" }, content);
}

/** The API's estimate is of one more call each at full speed. It holds only while no one waits for a later time. */
function timeFigure({ status, started_at, completed_at, end_at, stats, config }, activity) {
  const { eta_minutes: minutes, next_dial_at, holdup } = activity;
  const at = (time) => dateTime(time, config.time_window.timezone);
  if (status === "completed") {
    const seconds = (Date.parse(completed_at) - Date.parse(started_at)) / 1000;
    return ["Took", started_at ? duration(seconds) : "–", "From start to finish"];
  }
  if (next_dial_at) return ["Next call in", until(next_dial_at), at(next_dial_at)];
  const hasOwnTimes = config.contacts.time_column || config.time_window.recipient_local;
  if (minutes && stats.pending && !hasOwnTimes && !["nothing_due", "importing"].includes(holdup)) {
    const hasRetries = config.retry.enabled && config.retry.intervals_minutes.length > 0;
    return [
      "First tries end in",
      duration(Math.max(minutes, 1) * 60),
      hasRetries ? "Roughly. Retries come later" : "Roughly",
    ];
  }
  if (end_at) return ["Ends in", until(end_at), `${at(end_at)} at the latest`];
  return config.keep_open
    ? ["Ends", "Stays open", "Until you stop it"]
    : ["Ends", "No set time", "When no one is left to ring"];
}

function headline(campaign, activity) {
  const { stats } = campaign;
  const share = (status) => [
    CONTACT_STATUS[status],
    number(stats[status]),
    `${percent(stats[status], stats.total_calls)} of the list`,
  ];
  const live = stats.dialling + stats.in_progress;
  return figures(
    share("completed"),
    share("failed"),
    [
      "Still to go",
      number(unfinishedOf(stats)),
      live ? `${number(live)} on the phone now` : "No call is on now",
    ],
    [
      "Calls made",
      number(stats.total_attempts),
      activity.last_dial_at ? `The last ${ago(activity.last_dial_at)}` : "None yet",
    ],
    timeFigure(campaign, activity),
  );
}

function progress({ stats }) {
  const parts = progressParts(stats);
  const aside = h("span.muted", `${number(finishedOf(stats))} of ${people(stats.total_calls)} done`);
  return card("Progress", { aside }, meter(parts, stats.total_calls), parts.length > 0 && legend(parts));
}

export default function overviewTab() {
  const node = h("div.page");
  const update = (campaign, activity) =>
    redraw(
      node,
      headline(campaign, activity),
      progress(campaign),
      h("div.split", outcomesCard(campaign, activity), tries(activity.passes)),
      card("Settings", {}, settingsSummary(campaign)),
    );
  return { node, update };
}
