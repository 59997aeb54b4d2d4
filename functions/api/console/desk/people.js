// Find a person, and act on them without opening them.

import { api, nullIfMissing } from "../app/api.js";
import { h } from "../app/dom.js";
import { personActions } from "../person/actions.js";
import { nameLink, nameOf, particularsOf, pathOf } from "../person/links.js";
import { nextCall, reasonOf, standing } from "../person/standing.js";
import { emptyState, pageHeader, twoLines } from "../ui/parts.js";
import { pagedList } from "../ui/table.js";
import { campaignsInHand } from "./campaigns-in-hand.js";
import { findEverywhere, findInLists } from "./finding.js";
import { searchBox } from "./search-box.js";

const TITLE = "Find a person";
const WHERE =
  "A whole phone number or reference is found in every campaign. A name, or part of a number, is looked for in the campaigns on the Today page, or in the one that you choose.";

const isScheduledCall = (person) => person.kind === "scheduled_event";

function source(person, campaign) {
  if (isScheduledCall(person))
    return h("a", { href: `#/events?agent=${person.agent_id}` }, "A scheduled call");
  if (!campaign) return "A test call";
  const link = h("a", { href: `#/campaigns/${person.campaign_id}` }, person.campaign_name);
  return twoLines(link, campaign.run_number > 1 && `Run ${person.run_number}`);
}

function columns(campaigns, onDone) {
  const campaignOf = (person) => campaigns.get(person.campaign_id);
  const next = (it) => (campaignOf(it) && nextCall(it, campaignOf(it))) || reasonOf(it);
  return [
    ["Person", (it) => twoLines(campaignOf(it) ? nameLink(it) : h("strong", nameOf(it)), particularsOf(it))],
    ["Campaign", (it) => source(it, campaignOf(it))],
    ["Status", (it) => twoLines(standing(it), next(it))],
    [
      "Actions",
      (it) => h("div.row.end", personActions(it, campaignOf(it), { onDone, kind: "small" })),
      "actions",
    ],
  ];
}

function campaignMenu(campaigns, chosen) {
  const option = ({ campaign_id: value, name }) => h("option", { value, selected: value === chosen }, name);
  return h(
    "select",
    { name: "in", "aria-label": "Where to look" },
    h("option", { value: "" }, "Any campaign"),
    campaigns.map(option),
  );
}

export default async function peoplePage({ query }) {
  const [text, chosen] = [query.get("q"), query.get("in")];
  const [inHand, newest] = await Promise.all([campaignsInHand(), api.get("campaigns", { limit: 50 })]);
  const campaigns = new Map([...inHand, ...newest.items].map((it) => [it.campaign_id, it]));

  async function learnOf(ids) {
    const unknown = [...new Set(ids)].filter((id) => !campaigns.has(id));
    const found = await Promise.all(unknown.map((id) => api.get(`campaigns/${id}`).catch(nullIfMissing)));
    for (const it of found.filter(Boolean)) campaigns.set(it.campaign_id, it);
  }
  if (chosen) await learnOf([chosen]);
  const searched = chosen ? [campaigns.get(chosen)].filter(Boolean) : inHand;

  async function load(cursors) {
    if (cursors)
      return findInLists(
        text,
        searched.filter((it) => cursors[it.campaign_id]),
        cursors,
      );
    const everywhere = await findEverywhere(text, [...campaigns.values()]);
    const items = everywhere.filter((it) => !chosen || it.campaign_id === chosen);
    await learnOf(items.filter((it) => !isScheduledCall(it)).map((it) => it.campaign_id));
    return items.length ? { items } : findInLists(text, searched);
  }
  const list = pagedList({
    load,
    columns: columns(campaigns, () => list.refresh()),
    keyOf: pathOf,
    empty: () => emptyState("search", "No one was found", WHERE),
    mostEmptyPages: 1,
  });
  if (text) await list.reset();
  return [
    pageHeader(TITLE),
    searchBox(text, campaignMenu([...campaigns.values()], chosen)),
    text ? list.node : h("div.card", emptyState("people", "Who are you looking for?", WHERE)),
  ];
}
