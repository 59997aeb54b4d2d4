// One person in one campaign. Escalation emails lead here.

import { ApiError, api } from "../app/api.js";
import { poll } from "../app/clock.js";
import { fill, h, redraw } from "../app/dom.js";
import { go } from "../app/router.js";
import { dateTime, phone } from "../ui/format.js";
import { card, facts, pageHeader } from "../ui/parts.js";
import { guardPage } from "../ui/unsaved.js";
import { spelledOut } from "../ui/words.js";
import { personActions } from "./actions.js";
import { escalationCard } from "./escalation.js";
import { historyOf } from "./history.js";
import { inCampaign, nameOf } from "./links.js";
import { standing } from "./standing.js";

function details(person, { config }) {
  const at = (time) => time && dateTime(time, config.time_window.timezone);
  const variables = Object.entries(person.variables).filter(([, value]) => value !== person.external_id);
  return facts([
    ["Phone", h("a", { href: `tel:${person.phone_number}` }, phone(person.phone_number))],
    [config.contacts.id_column ?? "Your reference", person.external_id],
    ...variables.map(([name, value]) => [spelledOut(name), value]),
    ["Time zone", person.timezone],
    ["Not rung before", at(person.call_from)],
    ["Not rung after", at(person.call_until)],
  ]);
}

function explainMissing(error) {
  if (error.status !== 404) throw error;
  throw new ApiError("This person is not in the campaign. They may have been erased.", { status: 404 });
}

export default async function personPage({ id, contact, query, signal }) {
  const [header, work, body] = [h("div"), h("div.stack"), h("div.split")];
  const run = query.get("run");
  let [shown, latestRead] = [{}, 0];
  const hasNote = () => Boolean(work.querySelector("textarea")?.value);

  async function refresh() {
    const thisRead = ++latestRead;
    const [campaign, reply] = await Promise.all([
      api.get(`campaigns/${id}`),
      api.get(`campaigns/${id}/contacts/${contact}`, { run }).catch(explainMissing),
    ]);
    const person = inCampaign(campaign, reply, run);
    // The card is built afresh, so news of its email waits while someone is using it.
    const { state, email, webhook } = person.escalation ?? {};
    const latest = { work: `${state} ${person.phone_number}`, sends: `${email?.status} ${webhook?.status}` };
    const isInUse = work.contains(document.activeElement) || hasNote();
    const isStale = latest.work !== shown.work || (latest.sends !== shown.sends && !isInUse);
    const escalation = isStale && state && (await escalationCard(person, afterWork));
    if (thisRead !== latestRead) return;
    if (isStale) {
      fill(work, escalation);
      shown = latest;
    }
    redraw(
      header,
      pageHeader(nameOf(person), {
        above: { path: `campaigns/${id}/contacts`, label: campaign.name },
        beside: standing(person),
        lead: person.run_number < campaign.run_number && `From run ${person.run_number}, an earlier one.`,
        actions: personActions(person, campaign, { onDone: refresh, onErased }),
      }),
    );
    redraw(
      body,
      card("History", {}, historyOf(person, campaign)),
      card("Details", {}, details(person, campaign)),
    );
  }

  function onErased() {
    fill(work);
    go("");
  }
  const afterWork = () => refresh().then(() => work.querySelector(".button")?.focus());

  await refresh();
  guardPage(signal, hasNote);
  // Someone who is being erased is gone from one moment to the next.
  poll(
    signal,
    () => 5,
    () => !document.querySelector("dialog") && refresh(),
  );
  return [header, work, body];
}
