// Finds people from whatever was typed. A whole number or an id is looked up everywhere at once, but a name
// has to be looked for in each list.

import { api } from "../app/api.js";
import { inCampaign, pathOf } from "../person/links.js";
import { browserRegion } from "../ui/pickers.js";
import { firstFound } from "../ui/table.js";

const WHOLE_NUMBER = /^[+(\s]*(\d[\s().\-/]*){7,}$/;
const MOST_PER_CAMPAIGN = 25;
// Each search is a Lambda invocation, and the calls need those too.
const LISTS_AT_ONCE = 4;

const lookUp = (query) =>
  api.all("people", query).catch((error) => {
    if (error.status === 400) return []; // It is no number in that country.
    throw error;
  });

function readings(text, campaigns) {
  if (!WHOLE_NUMBER.test(text)) return [];
  if (text.includes("+")) return [{ phone: text }];
  const regions = new Set(
    [browserRegion, ...campaigns.map((it) => it.config.default_region)].filter(Boolean),
  );
  return [...regions].map((default_region) => ({ phone: text, default_region }));
}

export async function findEverywhere(text, campaigns) {
  const found = await Promise.all([{ external_id: text }, ...readings(text, campaigns)].map(lookUp));
  return [...new Map(found.flat().map((it) => [pathOf(it), it])).values()].reverse();
}

/** `cursors` has, by campaign, where an earlier search stopped. */
export async function findInLists(text, campaigns, cursors = {}) {
  const search = ({ campaign_id: id }) =>
    firstFound(
      (cursor) => api.get(`campaigns/${id}/calls`, { q: text, cursor, limit: MOST_PER_CAMPAIGN }),
      cursors[id],
    );
  const pages = [];
  for (let first = 0; first < campaigns.length; first += LISTS_AT_ONCE)
    pages.push(...(await Promise.all(campaigns.slice(first, first + LISTS_AT_ONCE).map(search))));
  const left = campaigns
    .map((it, index) => [it.campaign_id, pages[index].next_cursor])
    .filter(([, it]) => it);
  return {
    items: pages.flatMap((page, index) => page.items.map((it) => inCampaign(campaigns[index], it))),
    next_cursor: left.length ? Object.fromEntries(left) : null,
  };
}
