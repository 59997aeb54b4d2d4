// What needs a person: paused campaigns, connections that failed their check, and open escalations.

import { api, session } from "../app/api.js";
import { h } from "../app/dom.js";
import { pauseOf } from "../campaign/pause.js";
import { pathOf } from "../person/links.js";
import { count, ago, withLabels } from "../ui/format.js";
import { button, linkButton, notice, toast } from "../ui/parts.js";
import { table } from "../ui/table.js";
import { escalationColumns } from "./escalation-table.js";

const ESCALATIONS_SHOWN = 5;
const ESCALATIONS_COUNTED = 50;

const keyed = (key, node) => {
  node.dataset.key = key;
  return node;
};

function paused(campaign, refresh) {
  const { tone, why, cure, detail, link } = pauseOf(campaign);
  const path = `campaigns/${campaign.campaign_id}`;
  const resume = () => api.post(`${path}/resume`).then(refresh);
  const actions = [
    link,
    session.canWrite && button("Resume", resume, { icon: "play", "aria-label": `Resume ${campaign.name}` }),
  ];
  const title = [h("a", { href: `#/${path}` }, campaign.name), " is paused"];
  return keyed(path, notice(tone, title, [`${why}. ${cure}`, detail && h("span.hint", detail)], actions));
}

function failedCheck({ connection_id: id, last_check }, refresh) {
  async function checkAgain() {
    const { ok } = await api.post(`connections/${id}/check`);
    toast(ok ? "It passes now." : "It still fails.", ok ? "good" : "bad");
    await refresh();
  }
  const faults = last_check.checks.filter((it) => !it.ok).map((it) => withLabels(it.message));
  const actions = [
    linkButton("Open connections", "connections"),
    session.canWrite && button("Check again", checkAgain, { "aria-label": `Check again: ${id}` }),
  ];
  const title = `The connection “${id}” failed its check ${ago(last_check.checked_at)}`;
  return keyed(id, notice("bad", title, faults.join(" "), actions));
}

function escalations({ items, next_cursor }, refresh) {
  const title = next_cursor
    ? `Over ${items.length} open escalations`
    : count(items.length, "open escalation");
  const hasMore = items.length > ESCALATIONS_SHOWN;
  return h(
    "div.card.flush",
    { "data-key": "escalations" },
    h(
      "div.card-header.padded",
      h("h3", title),
      h("a", { href: "#/escalations" }, hasMore ? "See them all" : "Open the list"),
    ),
    table(escalationColumns(refresh), items.slice(0, ESCALATIONS_SHOWN), pathOf),
  );
}

export const readNeeds = () =>
  Promise.all([
    api.all("connections"),
    api.get("escalations", { state: "open", limit: ESCALATIONS_COUNTED }),
  ]);

export function needs(campaigns, [connections, open], refresh) {
  const all = [
    ...connections.filter((it) => it.last_check?.ok === false).map((it) => failedCheck(it, refresh)),
    ...campaigns.filter((it) => it.status === "paused").map((it) => paused(it, refresh)),
    ...(open.items.length ? [escalations(open, refresh)] : []),
  ];
  const allClear = "No escalation is open, no campaign is paused, and no connection has failed a check.";
  return all.length ? all : notice("good", "Nothing needs you just now", allClear);
}
