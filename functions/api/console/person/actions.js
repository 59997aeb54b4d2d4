// What can be done for one person, as they stand.

import { api, session } from "../app/api.js";
import { h } from "../app/dom.js";
import { formDialog, openDialog } from "../ui/dialog.js";
import { checkbox, choiceGroup, field } from "../ui/form.js";
import { phone } from "../ui/format.js";
import { button, linkButton, toast } from "../ui/parts.js";
import { erase, tellOfErasure } from "./erasing.js";
import { nameOf } from "./links.js";
import { isOnACall, isWaiting } from "./standing.js";

const wholeNumber = ({ phone_number }) => [
  "number",
  "Everything for this number",
  `${phone(phone_number)}, in every campaign, and for anyone who shares it.`,
];

function cancel(person, onDone, { isInACampaign = true } = {}) {
  const { campaign_id, campaign_name, contact_id, phone_number } = person;
  const scopes = [isInACampaign && ["one", "Only these", campaign_name], wholeNumber(person)].filter(Boolean);
  async function save({ scope, note, isForGood }) {
    await (scope === "number"
      ? api.post("people/cancel", { phone_number, note })
      : api.post(`campaigns/${campaign_id}/contacts/${contact_id}/cancel`, { note }));
    if (isForGood) await api.post("dnc", { phone_numbers: [phone_number] });
  }
  function done() {
    toast(isOnACall(person) ? "Cancelled. The call that is on will finish." : "Their calls are cancelled.");
    return onDone();
  }
  formDialog(
    {
      title: `Cancel the calls to ${nameOf(person)}?`,
      submit: "Cancel calls",
      dismiss: "Keep them",
      isDangerous: true,
      save,
      onDone: done,
    },
    choiceGroup("scope", "Which calls", scopes, scopes[0][0], "options"),
    field("note", "Note", { placeholder: "Such as: confirmed at the desk", maxlength: 500 }),
    checkbox(
      "isForGood",
      "Put the number on the do-not-call list too",
      false,
      "Otherwise a later list can bring them back.",
    ),
  );
}

function erasePerson(person, onDone) {
  const { external_id, phone_number } = person;
  const save = ({ scope }) => erase("people/erase", scope === "id" ? { external_id } : { phone_number });
  function done(erasure) {
    tellOfErasure(erasure);
    return onDone();
  }
  const scopes = [["id", `Only ${external_id}`, "In every campaign."], wholeNumber(person)];
  formDialog(
    { title: `Erase ${nameOf(person)}?`, submit: "Erase for good", isDangerous: true, save, onDone: done },
    external_id
      ? choiceGroup("scope", "What to erase", scopes, "id", "options")
      : h("p", `This covers everyone with the number ${phone(phone_number)}, in every campaign.`),
    h(
      "p",
      "Their calls are cancelled, and their details, history and links to recordings are removed. This cannot be undone. If they are on the do-not-call list, they stay on it.",
    ),
  );
}

function explainFinished(person) {
  openDialog(
    "This campaign has finished",
    h(
      "p",
      `${person.campaign_name} rings no one now. Add ${nameOf(person)} to a campaign that is running, or run this one again for all who were not reached.`,
    ),
    h("div.row.end", linkButton("Open the campaign", `campaigns/${person.campaign_id}`)),
  );
}

/** A scheduled call, or a test call, has no campaign. Someone in an earlier run can only be erased. */
export function personActions(person, campaign, { onDone, onErased = onDone, kind = "" }) {
  if (!session.canWrite) return null;
  const action = (label, work) => button(label, work, { kind, "aria-label": `${label}: ${nameOf(person)}` });
  const edit = (name) => async () => (await import("./details.js"))[name](person, campaign, onDone);
  const isUnfinished = isWaiting(person) || isOnACall(person);
  const again = campaign?.status === "completed" ? () => explainFinished(person) : edit("ringAgain");
  return [
    !campaign &&
      isUnfinished &&
      action("Cancel calls", () => cancel(person, onDone, { isInACampaign: false })),
    campaign?.run_number === person.run_number && [
      isUnfinished && action("Cancel calls", () => cancel(person, onDone)),
      !isUnfinished && person.status !== "suppressed" && action("Ring again", again),
      !isOnACall(person) && action("Correct", edit("correctPerson")),
    ],
    action("Erase", () => erasePerson(person, onErased)),
  ];
}
