// The columns of a list of escalations, on the home page, on their own page and in a campaign.

import { session } from "../app/api.js";
import { h } from "../app/dom.js";
import { actOn, noteField, whyEscalated } from "../person/escalation.js";
import { nameLink, nameOf, ringLink } from "../person/links.js";
import { formDialog } from "../ui/dialog.js";
import { ago } from "../ui/format.js";
import { badge, button, twoLines } from "../ui/parts.js";

function action(item, onDone) {
  const small = (label, work) =>
    button(label, work, { kind: "small", "aria-label": `${label}: ${nameOf(item)}` });
  const save = (values) => actOn(item, "resolve", values);
  return item.state === "open"
    ? small("Resolve", () =>
        formDialog({ title: `Resolve ${nameOf(item)}`, submit: "Resolve", save, onDone }, noteField()),
      )
    : small("Reopen", () => actOn(item, "reopen").then(onDone));
}

function when({ state, escalated_at, resolved_at, resolved_by, note, email, webhook }) {
  if (state === "resolved") {
    const by = resolved_by === "system" ? "itself" : resolved_by;
    return twoLines(`Resolved by ${by}, ${ago(resolved_at)}`, note && h("q.clamped", note));
  }
  const isUnsent = [email, webhook].some((it) => it?.status === "failed");
  return twoLines(ago(escalated_at), isUnsent && badge("Alert not sent", "bad"));
}

export const escalationColumns = (onDone, { namesCampaign = true } = {}) => [
  ["Person", (it) => twoLines(nameLink(it), namesCampaign ? it.campaign_name : it.external_id)],
  ["Why", (it) => twoLines(...whyEscalated(it))],
  ["When", when],
  [
    "Actions",
    (it) => h("div.row.end", ringLink(it, "small"), session.canWrite && action(it, onDone)),
    "actions",
  ],
];
