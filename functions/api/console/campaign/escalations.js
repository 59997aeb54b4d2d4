import { api, session } from "../app/api.js";
import { poll } from "../app/clock.js";
import { h } from "../app/dom.js";
import { count, dateTime, words } from "../ui/format.js";
import { button, emptyState, toast, twoLines, stateBadge } from "../ui/parts.js";
import { SEND_STATUS } from "../ui/words.js";
import { pagedList } from "../ui/table.js";

const channel = (result) =>
  result ? twoLines(stateBadge(SEND_STATUS, result.status), result.status !== "sent" && result.detail) : "–";

export default async function escalationsTab({ campaign, signal }) {
  const path = `campaigns/${campaign.campaign_id}/escalations`;
  const { escalation, time_window } = campaign.config;

  async function resend({ contact_id }) {
    await api.post(`${path}/${contact_id}/resend`);
    toast("Sending it again.");
    await list.refresh();
  }
  const resendButton = (it) =>
    button("Resend", () => resend(it), {
      kind: "small",
      "aria-label": `Resend for ${it.name || it.phone_number}`,
    });
  const list = pagedList({
    load: (cursor) => api.get(path, { cursor, limit: 50 }),
    columns: [
      ["Contact", (it) => twoLines(h("strong", it.name || it.phone_number), it.name && it.phone_number)],
      [
        "Why",
        (it) => twoLines(words(it.outcome ?? it.reason ?? "failed"), `after ${count(it.attempts, "dial")}`),
      ],
      ["When", (it) => dateTime(it.escalated_at, time_window.timezone)],
      ["Email", (it) => channel(it.email)],
      ["Webhook", (it) => channel(it.webhook)],
      session.canWrite && ["Actions", resendButton, "actions"],
    ],
    keyOf: (it) => it.contact_id,
    empty: () =>
      escalation.enabled
        ? emptyState(
            "check",
            "No one has been escalated",
            "Whoever cannot be reached after the last retry shows here.",
          )
        : emptyState(
            "warning",
            "Escalation is off",
            "With an email or a webhook, people not reached go to a human.",
          ),
  });
  await list.reset();
  poll(signal, () => 5, list.poll);
  return { node: list.node };
}
