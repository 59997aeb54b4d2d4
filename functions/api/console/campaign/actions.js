// What can be done to a campaign in each of its states.

import { api, session } from "../app/api.js";
import { go } from "../app/router.js";
import { confirmDialog, formDialog } from "../ui/dialog.js";
import { downloadReport } from "../ui/files.js";
import { checkbox, choiceGroup, field } from "../ui/form.js";
import { button, linkButton } from "../ui/parts.js";

const SCOPES = [
  ["unreached", "Only those not reached", "Everyone who has not picked up."],
  ["all", "Everyone", "The whole list, again."],
];

function stop(path, onDone) {
  confirmDialog({
    title: "Stop this campaign?",
    text: "Live calls will finish, and no one else is rung in this run. To go on later, pause it instead.",
    submit: "Stop campaign",
    save: () => api.post(`${path}/stop`),
    onDone,
  });
}

function restart(path, onDone) {
  const save = (values) => api.post(`${path}/restart`, values);
  formDialog(
    { title: "Restart as a new run", submit: "Restart", save, onDone },
    choiceGroup("scope", "Who to ring, once you start it", SCOPES, "unreached", "options"),
  );
}

function clone(path, name) {
  const save = (values, once) => api.post(`${path}/clone`, values, { once });
  const onDone = (copy) => go(`campaigns/${copy.campaign_id}/edit/contacts`);
  formDialog(
    { title: "Clone this campaign", submit: "Clone", save, onDone },
    field("name", "Name", { required: true, value: `${name} (copy)` }),
    checkbox("with_contacts", "Copy its contacts too", false),
  );
}

function remove(path) {
  confirmDialog({
    title: "Delete this draft?",
    text: "Its contacts are deleted too. This cannot be undone.",
    submit: "Delete",
    save: () => api.delete(path),
    onDone: () => go("campaigns"),
  });
}

export function actionsFor(campaign, refresh) {
  const path = `campaigns/${campaign.campaign_id}`;
  const report =
    campaign.stats.total_attempts > 0 &&
    button("Report", () => downloadReport(campaign), { icon: "download" });
  if (!session.canWrite) return report;

  const post = (action) => () => api.post(`${path}/${action}`).then(refresh);
  const edit = linkButton("Edit", `${path}/edit/${campaign.status === "draft" ? "contacts" : "rules"}`);
  const stopButton = button("Stop", () => stop(path, refresh));
  // One key for both, so that the focus stays on it as it turns from one into the other.
  const toggle = { kind: "primary", "data-key": "toggle" };
  const byStatus = {
    draft: [
      campaign.run_number > 1
        ? button("Cancel restart", post("cancel-restart"))
        : button("Delete", () => remove(path)),
      edit,
      linkButton("Review and start", `${path}/edit/forecast`, { kind: "primary" }),
    ],
    scheduled: [edit, stopButton],
    running: [stopButton, button("Pause", post("pause"), { ...toggle, icon: "pause" })],
    paused: [edit, stopButton, button("Resume", post("resume"), { ...toggle, icon: "play" })],
    completed: [button("Restart", () => restart(path, refresh))],
  };
  return [report, button("Clone", () => clone(path, campaign.name)), byStatus[campaign.status]];
}
