// One campaign: its heading, what it is waiting for, and a tab. A tab gives `{node, update}`.

import { api, session } from "../app/api.js";
import { poll, setClock, skipTo } from "../app/clock.js";
import { h, redraw } from "../app/dom.js";
import { dateTime, fromNow, withLabels, words } from "../ui/format.js";
import { badge, button, notice, pageHeader, stateBadge } from "../ui/parts.js";
import { CAMPAIGN_STATUS } from "../ui/words.js";
import { actionsFor } from "./actions.js";

const TABS = {
  overview: "Overview",
  contacts: "Contacts",
  escalations: "Escalations",
  runs: "Runs",
  log: "Log",
};
const HOLDUPS = {
  not_started: "Not started",
  start_time: "Waiting for its start time",
  paused: "Paused",
  outside_window: "Outside calling hours",
  nothing_due: "No one is due just now",
  importing: "Importing contacts",
  earlier_run_finishing: "The last run is finishing",
  concurrency_limit: "Held back by the limit on calls at once",
  connection_rate: "Held back by the carrier’s rate",
  connection_resting: "A connection is resting",
  funds: "Out of funds",
};

async function read(id) {
  const [campaign, activity] = await Promise.all([
    api.get(`campaigns/${id}`),
    api.get(`campaigns/${id}/activity`),
  ]);
  // A rehearsal has a better source: this reply may be from before a skip.
  if (!session.me.rehearsal) setClock(activity.now);
  return [campaign, activity];
}

function tabs({ campaign_id }, current) {
  return h(
    "nav.tabs",
    { "aria-label": "Campaign" },
    Object.entries(TABS).map(([name, label]) => {
      const href = `#/campaigns/${campaign_id}${name === "overview" ? "" : `/${name}`}`;
      return h("a", { href, "aria-current": name === current && "page" }, label);
    }),
  );
}

function situation(campaign, { holdup, holdup_message, next_dial_at }) {
  if (campaign.status === "completed") {
    const when = dateTime(campaign.completed_at, campaign.config.time_window.timezone);
    return notice("good", `Completed ${when}`, `${words(campaign.completion_reason)}.`);
  }
  if (!holdup)
    return campaign.status === "running" && notice("good", "Dialling", "Nothing is holding it back.");
  const needsHelp =
    ["connection_resting", "funds"].includes(holdup) ||
    (holdup === "paused" && campaign.pause_reason !== "manual");
  const title =
    (HOLDUPS[holdup] ?? words(holdup)) + (next_dial_at ? ` · next dial ${fromNow(next_dial_at)}` : "");
  const canSkip = next_dial_at && session.me.rehearsal && session.canWrite;
  const skip = canSkip && button("Skip to the next dial", () => skipTo(next_dial_at), { icon: "skip" });
  return notice(needsHelp ? "warn" : "info", title, withLabels(holdup_message ?? ""), skip);
}

export default async function campaignPage({ id, tab = "overview", query, signal }) {
  let [campaign, activity] = await read(id);
  const view = await (await import(`./${tab}.js`)).default({ campaign, query, signal });
  const [header, banner] = [h("div"), h("div")];
  let latestRead = 0;

  function draw() {
    const hadFocus = header.contains(document.activeElement);
    redraw(
      header,
      pageHeader(campaign.name, {
        above: { path: "campaigns", label: "Campaigns" },
        beside: [
          h("span", { role: "status" }, stateBadge(CAMPAIGN_STATUS, campaign.status)),
          campaign.run_number > 1 && badge(`Run ${campaign.run_number}`),
        ],
        lead: campaign.description,
        actions: actionsFor(campaign, refresh),
      }),
    );
    // The button that had the focus no longer applies.
    if (hadFocus && !header.contains(document.activeElement)) header.querySelector("h1").focus();
    redraw(banner, situation(campaign, activity));
    view.update?.(campaign, activity);
  }

  async function refresh() {
    const thisRead = ++latestRead;
    const replies = await read(id);
    if (thisRead !== latestRead) return;
    [campaign, activity] = replies;
    draw();
  }

  draw();
  poll(signal, () => (campaign.status === "running" || campaign.importing ? 2 : 5), refresh);
  return [header, banner, tabs(campaign, tab), view.node];
}
