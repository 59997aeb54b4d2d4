// The buttons that add people to a campaign as it runs. Their forms are fetched when they are pressed.

import { session } from "../app/api.js";
import { button } from "../ui/parts.js";

export function addButtons(campaign, onDone, kind = "") {
  if (!session.canWrite || ["draft", "completed"].includes(campaign.status)) return null;
  const person = async () => (await import("../person/details.js")).addPerson(campaign, onDone);
  const file = async () => (await import("./add-file.js")).addFile(campaign, onDone);
  return [
    button("Add a person", person, { kind, icon: "plus" }),
    button("Add a file", file, { kind, icon: "upload" }),
  ];
}
