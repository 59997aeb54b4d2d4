// An escalation as a piece of work: why it came, and marking it done.

import { api, session } from "../app/api.js";
import { h } from "../app/dom.js";
import { field, form, submitButton } from "../ui/form.js";
import { count, ago } from "../ui/format.js";
import { badge, button, card, linkButton, toast } from "../ui/parts.js";
import { ANSWER, ESCALATION_CAUSE, OUTCOME, REASON, SEND_STATUS, say } from "../ui/words.js";
import { nameOf, pathOf, ringLink } from "./links.js";

const CHANNELS = { email: "Email", webhook: "Message to your system" };

/** `action` is `resolve`, `reopen` or `resend`. */
export const actOn = ({ campaign_id, contact_id, run_number: run }, action, body) =>
  api.post(`campaigns/${campaign_id}/escalations/${contact_id}/${action}`, body, { query: { run } });

export const noteField = () =>
  field("note", "Note", { rows: 2, maxlength: 1000, placeholder: "What did you do about it?" });

/** A headline, and the particulars. It takes an item of `/escalations`. */
export function whyEscalated({ cause, disposition, outcome, attempts, reason }) {
  const particulars =
    cause === "disposition"
      ? disposition && say(ANSWER, disposition)
      : outcome
        ? `${say(OUTCOME, outcome)}, after ${count(attempts, "call")}`
        : reason && say(REASON, reason);
  return [say(ESCALATION_CAUSE, cause), particulars];
}

function deliveries(escalation) {
  return Object.entries(CHANNELS)
    .filter(([name]) => escalation[name])
    .map(([name, label]) => {
      const { status, detail } = escalation[name];
      return `${label}: ${say(SEND_STATUS, status).toLowerCase()}${status === "failed" && detail ? ` (${detail})` : ""}`;
    })
    .join(" · ");
}

function toResolve(person, onDone) {
  const resolve = (values) => actOn(person, "resolve", values).then(onDone);
  const resend = () => actOn(person, "resend").then(() => toast("Sending it again."));
  const sends = deliveries(person.escalation);
  const sent = h(
    "p.muted.small",
    sends,
    sends && session.canWrite && [" · ", button("Send again", resend, { kind: "link" })],
  );
  return session.canWrite
    ? form(resolve, noteField(), h("div.row.apart", sent, submitButton("Resolve")))
    : sent;
}

async function whenResolved(person, onDone) {
  const { note } = person.escalation;
  const [next] = (await api.get("escalations", { state: "open", limit: 2 })).items.filter(
    (it) => pathOf(it) !== pathOf(person),
  );
  return [
    note && h("p", h("q", note)),
    h(
      "div.row",
      next && linkButton(`Next: ${nameOf(next)}`, pathOf(next), { kind: "primary" }),
      session.canWrite && button("Reopen", () => actOn(person, "reopen").then(onDone)),
    ),
  ];
}

export async function escalationCard(person, onDone) {
  const { escalation, attempts } = person;
  if (escalation.state === "resolved") {
    const by = escalation.resolved_by === "system" ? "itself" : escalation.resolved_by;
    const lead = `By ${by}, ${ago(escalation.resolved_at)}`;
    return card("Escalation", { lead, aside: badge("Resolved", "good") }, await whenResolved(person, onDone));
  }
  const dials = attempts.filter((it) => it.kind !== "return_call");
  const [title, particulars] = whyEscalated({
    ...person,
    ...escalation,
    outcome: dials.at(-1)?.outcome,
    attempts: dials.length,
  });
  const lead = [particulars, `escalated ${ago(escalation.escalated_at)}`].filter(Boolean).join(" · ");
  const node = card(title, { lead, aside: ringLink(person, "primary") }, toResolve(person, onDone));
  node.classList.add("urgent");
  return node;
}
