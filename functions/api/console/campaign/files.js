// Each file that went into a campaign, and what became of its rows.

import { api } from "../app/api.js";
import { poll } from "../app/clock.js";
import { h } from "../app/dom.js";
import { download } from "../ui/files.js";
import { dateTime, number, withLabels } from "../ui/format.js";
import { button, emptyState, stateBadge, twoLines } from "../ui/parts.js";
import { pagedList } from "../ui/table.js";
import { FILE_STATUS } from "../ui/words.js";

export const downloadLeftOut = ({ campaign_id, cohort_id }) =>
  download(`campaigns/${campaign_id}/cohorts/${cohort_id}/rejected.csv`, "Rows left out.csv");

export default async function filesTab({ campaign, signal }) {
  const added = (it) =>
    `${dateTime(it.created_at, campaign.config.time_window.timezone)}, by ${it.created_by}`;
  const leftOut = (it) =>
    it.skipped > 0 &&
    it.status !== "processing" &&
    button("Download rows left out", () => downloadLeftOut(it), { kind: "small" });
  const list = pagedList({
    load: (cursor) => api.get(`campaigns/${campaign.campaign_id}/cohorts`, { cursor, limit: 25 }),
    columns: [
      ["File", (it) => twoLines(h("strong.strong", it.name ?? "A list"), added(it))],
      ["Status", (it) => twoLines(stateBadge(FILE_STATUS, it.status), it.error && withLabels(it.error))],
      ["Added", (it) => number(it.uploaded), "number"],
      ["Updated", (it) => number(it.updated), "number"],
      ["Left out", (it) => number(it.skipped), "number"],
      ["Actions", leftOut, "actions"],
    ],
    keyOf: (it) => it.cohort_id,
    empty: () => emptyState("upload", "No files", "Each one that you add shows here."),
  });
  await list.reset();
  poll(signal, () => 5, list.poll);
  return { node: list.node };
}
