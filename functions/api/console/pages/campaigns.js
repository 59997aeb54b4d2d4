import { api, session } from "../app/api.js";
import { poll } from "../app/clock.js";
import { h } from "../app/dom.js";
import { finishedOf, progressParts } from "../campaign/progress.js";
import { meter } from "../ui/charts.js";
import { ago, number, people } from "../ui/format.js";
import { emptyState, linkButton, pageHeader, stateBadge, tabs, twoLines } from "../ui/parts.js";
import { CAMPAIGN_STATUS, CONTACT_STATUS } from "../ui/words.js";
import { pagedList } from "../ui/table.js";

const STATUSES = ["running", "scheduled", "paused", "draft", "completed"];

function progress({ stats }) {
  const text = `${number(finishedOf(stats))} of ${people(stats.total_calls)} done`;
  return stats.total_calls
    ? twoLines(meter(progressParts(stats), stats.total_calls), text)
    : "No one on the list yet";
}

const COLUMNS = [
  [
    "Campaign",
    (it) =>
      twoLines(
        h("a.strong", { href: `#/campaigns/${it.campaign_id}` }, it.name),
        `Created ${ago(it.created_at)}${it.run_number > 1 ? ` · Run ${it.run_number}` : ""}`,
      ),
  ],
  ["Status", (it) => stateBadge(CAMPAIGN_STATUS, it.status)],
  ["Progress", progress],
  [CONTACT_STATUS.completed, (it) => number(it.stats.completed), "number"],
  [CONTACT_STATUS.failed, (it) => number(it.stats.failed), "number"],
];

export default async function campaignsPage({ query, signal }) {
  const status = STATUSES.find((it) => it === query.get("status"));
  const list = pagedList({
    load: (cursor) => api.get("campaigns", { status, cursor, limit: 25 }),
    columns: COLUMNS,
    keyOf: (it) => it.campaign_id,
    empty: () =>
      status
        ? emptyState(
            "search",
            `No ${CAMPAIGN_STATUS[status].toLowerCase()} campaigns`,
            "Choose another status to see the rest.",
          )
        : emptyState(
            "campaigns",
            "No campaigns yet",
            "A campaign is a list of people to ring, and the rules for ringing them.",
          ),
  });
  await list.reset();
  poll(signal, () => 10, list.poll);
  const actions =
    session.canWrite && linkButton("New campaign", "campaigns/new", { kind: "primary", icon: "plus" });
  const filters = STATUSES.map((it) => [CAMPAIGN_STATUS[it], `campaigns?status=${it}`, it === status]);
  return [
    pageHeader("Campaigns", { actions }),
    tabs("Status", [["All", "campaigns", !status], ...filters]),
    list.node,
  ];
}
