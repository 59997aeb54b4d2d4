import { api, session } from "../app/api.js";
import { poll } from "../app/clock.js";
import { h } from "../app/dom.js";
import { finishedOf, progressParts } from "../campaign/progress.js";
import { meter } from "../ui/charts.js";
import { count, fromNow, number, percent, words } from "../ui/format.js";
import { emptyState, linkButton, pageHeader, twoLines, stateBadge } from "../ui/parts.js";
import { CAMPAIGN_STATUS } from "../ui/words.js";
import { pagedList } from "../ui/table.js";

const STATUSES = ["running", "scheduled", "paused", "draft", "completed"];

function progress({ stats }) {
  const text = `${percent(finishedOf(stats), stats.total_calls)} of ${count(stats.total_calls, "contact")}`;
  return stats.total_calls
    ? twoLines(meter(progressParts(stats), stats.total_calls), text)
    : "No contacts yet";
}

const COLUMNS = [
  [
    "Campaign",
    (it) =>
      twoLines(
        h("a.strong", { href: `#/campaigns/${it.campaign_id}` }, it.name),
        `Created ${fromNow(it.created_at)}${it.run_number > 1 ? ` · Run ${it.run_number}` : ""}`,
      ),
  ],
  ["Status", (it) => stateBadge(CAMPAIGN_STATUS, it.status)],
  ["Finished", progress],
  ["Reached", (it) => number(it.stats.completed), "number"],
  ["Escalated", (it) => number(it.stats.escalated_count), "number"],
];

function filterTabs(status) {
  const tab = (label, query, isCurrent) =>
    h("a", { href: `#/campaigns${query}`, "aria-current": isCurrent && "page" }, label);
  return h(
    "nav.tabs",
    { "aria-label": "Status" },
    tab("All", "", !status),
    STATUSES.map((it) => tab(words(it), `?status=${it}`, it === status)),
  );
}

export default async function campaignsPage({ query, signal }) {
  const status = query.get("status");
  let isEmpty = false;
  const list = pagedList({
    load: (cursor) => api.get("campaigns", { status, cursor, limit: 25 }),
    columns: COLUMNS,
    keyOf: (it) => it.campaign_id,
    empty() {
      isEmpty = true;
      return status
        ? emptyState("search", `No ${status} campaigns`, "Choose another status to see the rest.")
        : emptyState("campaigns", "No campaigns yet", "They will show here once an admin has created one.");
    },
  });
  await list.reset();
  if (isEmpty && !status && session.canWrite) return (await import("./welcome.js")).welcome();

  poll(signal, () => 10, list.poll);
  const actions =
    session.canWrite && linkButton("New campaign", "campaigns/new", { kind: "primary", icon: "plus" });
  return [pageHeader("Campaigns", { actions }), filterTabs(status), list.node];
}
