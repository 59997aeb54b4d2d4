import { api } from "../app/api.js";
import { poll } from "../app/clock.js";
import { escalationColumns } from "../desk/escalation-table.js";
import { emptyState } from "../ui/parts.js";
import { pagedList } from "../ui/table.js";

export default async function escalationsTab({ campaign, signal }) {
  const list = pagedList({
    load: (cursor) => api.get(`campaigns/${campaign.campaign_id}/escalations`, { cursor, limit: 50 }),
    columns: escalationColumns(() => list.refresh(), { namesCampaign: false }),
    keyOf: (it) => it.contact_id,
    empty: () =>
      campaign.config.escalation.enabled
        ? emptyState(
            "check",
            "No one has been escalated",
            "Whoever cannot be reached by the last try shows here.",
          )
        : emptyState(
            "warning",
            "Escalation is off",
            "Give the campaign an email address, and those it cannot reach are handed to a person.",
          ),
  });
  await list.reset();
  poll(signal, () => 5, list.poll);
  return { node: list.node };
}
