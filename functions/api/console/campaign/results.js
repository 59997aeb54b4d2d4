// Who gave which answer, and who was never reached, side by side.

import { api } from "../app/api.js";
import { poll } from "../app/clock.js";
import { h, redraw } from "../app/dom.js";
import { inCampaign, nameLink, particularsOf } from "../person/links.js";
import { downloadReport } from "../ui/files.js";
import { number } from "../ui/format.js";
import { button, emptyState } from "../ui/parts.js";
import { firstFound } from "../ui/table.js";
import { answersOf, NO_ANSWER, resultGroups } from "./progress.js";

const NAMES_SHOWN = 6;
const MOST_GROUPS_NAMED = 9;

const keyOf = (filter) => `${new URLSearchParams(filter ?? {})}`;

function groupCard(campaign, { label, about, count, tone, filter }, contacts = []) {
  const linkTo = (it) => `#/campaigns/${campaign.campaign_id}/contacts?${keyOf(it)}`;
  const href = linkTo(filter);
  const takesAnswers = answersOf(campaign.stats).length > 0;
  const line = (it) => h("li", nameLink(inCampaign(campaign, it)), h("span.muted.small", particularsOf(it)));
  return h(
    "section",
    { class: `card result ${tone}`, "aria-label": label, "data-key": href },
    h("div.row.apart", h("h2", label), h("b.total", number(count))),
    h("p.muted.small", about),
    h("ul.names", contacts.map(line)),
    filter &&
      count > contacts.length &&
      h("a", { href, "aria-label": `See all ${number(count)}: ${label}` }, `See all ${number(count)}`),
    filter?.status === "completed" &&
      takesAnswers &&
      h("a", { href: linkTo({ ...filter, disposition: NO_ANSWER }) }, "See who gave no answer"),
  );
}

export default async function resultsTab({ campaign: first, signal }) {
  const node = h("div.page");
  // By group: who is in it, and its count when that was read. A filter is too dear to repeat for no change.
  const samples = new Map();
  let campaign = first;

  async function sample({ count, filter }) {
    const known = samples.get(keyOf(filter));
    const isCurrent =
      known && (known.count === count || (known.count < count && known.items.length === NAMES_SHOWN));
    if (isCurrent || !filter) return;
    const load = (cursor) =>
      api.get(`campaigns/${campaign.campaign_id}/calls`, { ...filter, cursor, limit: NAMES_SHOWN });
    samples.set(keyOf(filter), { count, items: count ? (await firstFound(load)).items : [] });
  }

  async function refresh() {
    const groups = resultGroups(campaign.stats);
    await Promise.all(groups.slice(0, MOST_GROUPS_NAMED).map(sample));
    const workbook = button("Download workbook", () => downloadReport(campaign), {
      kind: "primary",
      icon: "download",
    });
    redraw(
      node,
      campaign.stats.total_calls
        ? [
            h(
              "div.row.apart",
              h("p.muted", "The workbook has a row for everyone, with your own columns."),
              workbook,
            ),
            h(
              "div.cards",
              groups.map((it) => groupCard(campaign, it, samples.get(keyOf(it.filter))?.items)),
            ),
          ]
        : h("div.card", emptyState("people", "No one is on the list yet", "Their answers will show here.")),
    );
  }

  await refresh();
  poll(signal, () => 5, refresh);
  return {
    node,
    update(latest) {
      campaign = latest;
    },
  };
}
