import { api } from "../app/api.js";
import { poll } from "../app/clock.js";
import { h } from "../app/dom.js";
import { downloadReport } from "../ui/files.js";
import { dateTime, number } from "../ui/format.js";
import { button, linkButton, twoLines } from "../ui/parts.js";
import { pagedList } from "../ui/table.js";
import { COMPLETION, CONTACT_STATUS } from "../ui/words.js";

export default async function runsTab({ campaign, signal }) {
  const path = `campaigns/${campaign.campaign_id}`;
  const zone = campaign.config.time_window.timezone;
  const state = (run) => COMPLETION[run.completion_reason] ?? (run.started_at ? "Under way" : "Not started");
  const figure = (label, name) => [label, (run) => number(run.stats[name]), "number"];
  const actions = ({ run_number: run, stats }) => {
    const small = (what) => ({ kind: "small", "aria-label": `${what} of run ${run}` });
    return h(
      "div.row.end",
      linkButton("People", `${path}/contacts?run=${run}`, small("People")),
      stats.total_attempts > 0 &&
        button("Workbook", () => downloadReport(campaign, { run }), small("Workbook")),
    );
  };
  const list = pagedList({
    load: (cursor) => api.get(`${path}/runs`, { cursor }),
    columns: [
      ["Run", (run) => twoLines(h("strong", `Run ${run.run_number}`), state(run))],
      [
        "Started",
        (run) =>
          twoLines(
            dateTime(run.started_at, zone),
            run.completed_at && `to ${dateTime(run.completed_at, zone)}`,
          ),
      ],
      figure("People", "total_calls"),
      figure("Calls", "total_attempts"),
      figure(CONTACT_STATUS.completed, "completed"),
      figure(CONTACT_STATUS.failed, "failed"),
      figure("Escalated", "escalated_count"),
      ["Actions", actions, "actions"],
    ],
    keyOf: (run) => run.run_id,
  });
  await list.reset();
  poll(signal, () => 5, list.poll);
  return { node: list.node };
}
