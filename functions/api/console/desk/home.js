// Today: what needs a person, and the campaigns in hand with the day's jobs a press away.

import { api, session } from "../app/api.js";
import { now, poll } from "../app/clock.js";
import { h, redraw } from "../app/dom.js";
import { addButtons } from "../campaign/adding.js";
import { finishedOf, progressParts, resultGroups } from "../campaign/progress.js";
import { meter } from "../ui/charts.js";
import { number, people } from "../ui/format.js";
import { emptyState, linkButton, pageHeader, stateBadge } from "../ui/parts.js";
import { CAMPAIGN_STATUS } from "../ui/words.js";
import { campaignsInHand } from "./campaigns-in-hand.js";
import { needs, readNeeds } from "./needs.js";
import { searchBox } from "./search-box.js";

const MOST_COUNTS = 3;

function campaignCard(campaign, refresh) {
  const { campaign_id, name, status, stats } = campaign;
  const path = `campaigns/${campaign_id}`;
  const counts = resultGroups(stats).slice(0, MOST_COUNTS);
  return h(
    "article.card.campaign-card",
    { "data-key": campaign_id, "aria-label": name },
    h("div.card-header", h("h3", h("a", { href: `#/${path}` }, name)), stateBadge(CAMPAIGN_STATUS, status)),
    h(
      "div.stack.tight",
      meter(progressParts(stats), stats.total_calls),
      h(
        "p.muted.small",
        `${number(finishedOf(stats))} of ${people(stats.total_calls)} done, ${number(stats.completed)} reached`,
      ),
    ),
    h(
      "ul.counts",
      counts.map((it) => h("li", h("b", number(it.count)), h("span", it.label))),
    ),
    h(
      "div.row.snug",
      linkButton("Results", `${path}/results`, { kind: "small" }),
      addButtons(campaign, refresh, "small"),
    ),
  );
}

const section = (title, aside, content) =>
  h("section.stack.part", { "aria-label": title }, h("div.row.apart", h("h2", title), aside), content);

export default async function homePage({ signal }) {
  const body = h("div.page");
  let latestRead = 0;

  async function refresh() {
    const thisRead = ++latestRead;
    const [campaigns, troubles] = await Promise.all([campaignsInHand(), readNeeds()]);
    const cards = campaigns.map((it) => campaignCard(it, refresh));
    const none = emptyState("campaigns", "No campaign has been started", "Each shows here once it has.");
    if (thisRead === latestRead)
      redraw(
        body,
        section("Needs you", null, needs(campaigns, troubles, refresh)),
        section(
          "Campaigns",
          h("a", { href: "#/campaigns" }, "All campaigns"),
          cards.length ? h("div.cards.wide", cards) : h("div.card", none),
        ),
      );
    return cards.length;
  }

  const isNew = !(await refresh()) && !(await api.get("campaigns", { limit: 1 })).items.length;
  if (isNew && session.canWrite) return (await import("../pages/welcome.js")).welcome();

  poll(signal, () => 15, refresh);
  const lead = new Date(now()).toLocaleDateString(undefined, {
    weekday: "long",
    day: "numeric",
    month: "long",
  });
  const actions = session.canWrite && linkButton("New campaign", "campaigns/new", { icon: "plus" });
  return [pageHeader("Today", { lead, actions }), searchBox(), body];
}
