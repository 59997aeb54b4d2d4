// What can be done to a campaign in each of its states.

import { api, session } from "../app/api.js";
import { h } from "../app/dom.js";
import { go } from "../app/router.js";
import { erase, tellOfErasure } from "../person/erasing.js";
import { confirmDialog, formDialog } from "../ui/dialog.js";
import { downloadReport } from "../ui/files.js";
import { checkbox, choiceGroup, field } from "../ui/form.js";
import { button, linkButton, moreMenu, toast } from "../ui/parts.js";
import { RESTART_SCOPE } from "../ui/words.js";
import { addButtons } from "./adding.js";

function stop(path, onDone) {
  confirmDialog({
    title: "Stop this campaign?",
    text: "Calls that are on will finish, and no one else is rung in this run. To go on later, pause it instead.",
    submit: "Stop campaign",
    save: () => api.post(`${path}/stop`),
    onDone,
  });
}

function pauseToEdit(path) {
  confirmDialog({
    title: "Pause it, to edit it?",
    text: "Settings cannot change while calls go out. No one is rung until you resume it.",
    submit: "Pause and edit",
    isDangerous: false,
    save: () => api.post(`${path}/pause`),
    onDone: () => go(`${path}/edit/rules`),
  });
}

function restart(path, onDone) {
  const save = (values) => api.post(`${path}/restart`, values);
  formDialog(
    { title: "Run this campaign again", submit: "Set it up", save, onDone },
    choiceGroup("scope", "Who to ring", Object.entries(RESTART_SCOPE), "unreached", "options"),
    h("p.muted", "No one is rung until you start it. This run’s results are kept."),
  );
}

function clone(path, name) {
  const save = (values, once) => api.post(`${path}/clone`, values, { once });
  const onDone = (copy) => go(`campaigns/${copy.campaign_id}/edit/contacts`);
  formDialog(
    { title: "Make a copy", submit: "Copy", save, onDone },
    field("name", "Name", { required: true, value: `${name} (copy)` }),
    checkbox("with_contacts", "Copy its people too", false),
  );
}

function remove(path) {
  confirmDialog({
    title: "Delete this draft?",
    text: "Its list is deleted too. This cannot be undone.",
    submit: "Delete",
    save: () => api.delete(path),
    onDone: () => go("campaigns"),
  });
}

function eraseEveryone(path, refresh) {
  function onDone(erasure) {
    tellOfErasure(erasure);
    return refresh();
  }
  confirmDialog({
    title: "Erase everyone in this campaign?",
    text: "Every name, number, call and uploaded file is removed, from all of its runs. Its settings and totals stay. This cannot be undone, so download the workbook first if you need it.",
    submit: "Erase for good",
    save: () => erase(`${path}/erase`),
    onDone,
  });
}

const reports = (campaign) =>
  campaign.stats.total_calls > 0 && [
    button("Download people (Excel)", () => downloadReport(campaign)),
    button("Download people (CSV)", () => downloadReport(campaign, { type: "csv" })),
    button("Download calls (Excel)", () => downloadReport(campaign, { rows: "attempt" })),
    button("Download calls (CSV)", () => downloadReport(campaign, { rows: "attempt", type: "csv" })),
  ];

export function actionsFor(campaign, refresh) {
  const path = `campaigns/${campaign.campaign_id}`;
  if (!session.canWrite) return reports(campaign) && moreMenu(reports(campaign));

  const post = (action) => () => api.post(`${path}/${action}`).then(refresh);
  const recount = () =>
    post("recompute-stats")().then(() => toast("Counted again. A very long list takes a few minutes."));
  const edit = linkButton("Edit", `${path}/edit/${campaign.status === "draft" ? "contacts" : "rules"}`);
  const stopButton = button("Stop", () => stop(path, refresh), { kind: "grave" });
  // One key for both, so that the focus stays on it as it turns from one into the other.
  const toggle = { "data-key": "toggle" };
  const [usual, last] = {
    draft: [
      [edit, linkButton("Review and start", `${path}/edit/forecast`, { kind: "primary" })],
      campaign.run_number > 1
        ? button("Discard this run", post("cancel-restart"), { kind: "grave" })
        : button("Delete", () => remove(path), { kind: "grave" }),
    ],
    scheduled: [edit, stopButton],
    running: [button("Pause", post("pause"), { ...toggle, icon: "pause" }), stopButton],
    paused: [
      [edit, button("Resume", post("resume"), { ...toggle, kind: "primary", icon: "play" })],
      stopButton,
    ],
    completed: [
      button("Run again", () => restart(path, refresh)),
      button("Erase everyone", () => eraseEveryone(path, refresh), { kind: "grave" }),
    ],
  }[campaign.status];
  return [
    addButtons(campaign, refresh),
    usual,
    moreMenu(
      reports(campaign),
      campaign.status === "running" && button("Edit", () => pauseToEdit(path)),
      button("Make a copy", () => clone(path, campaign.name)),
      button("Count the figures again", recount),
      last,
    ),
  ];
}
