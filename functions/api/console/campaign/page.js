// One campaign: its heading, what it is waiting for, and a tab. A tab gives `{node, update}`.

import { api, session } from "../app/api.js";
import { poll, setClock } from "../app/clock.js";
import { h, redraw } from "../app/dom.js";
import { badge, pageHeader, stateBadge, tabs } from "../ui/parts.js";
import { CAMPAIGN_STATUS } from "../ui/words.js";
import { actionsFor } from "./actions.js";
import { situation } from "./situation.js";

const TABS = {
  overview: "Overview",
  results: "Results",
  contacts: "People",
  escalations: "Escalations",
  files: "Files",
  runs: "Runs",
  log: "Log",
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

const tabsOf = (id, current) =>
  tabs(
    "Campaign",
    Object.entries(TABS).map(([name, label]) => [
      label,
      `campaigns/${id}${name === "overview" ? "" : `/${name}`}`,
      name === current,
    ]),
  );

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
  return [header, banner, tabsOf(id, tab), view.node];
}
