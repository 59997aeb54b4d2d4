import { api, session } from "../app/api.js";
import { h } from "../app/dom.js";
import { formDialog, openDialog } from "../ui/dialog.js";
import { choiceGroup, field } from "../ui/form.js";
import { dateTime } from "../ui/format.js";
import { button, card, copyable, twoLines, stateBadge } from "../ui/parts.js";
import { ROLE } from "../ui/words.js";
import { collectionPage } from "./collection.js";

const ROLES = [
  ["viewer", ROLE.viewer, "Reads campaigns and reports, and changes nothing."],
  ["admin", ROLE.admin, "Does anything in this workspace, and can place calls."],
];

function createKey(refresh) {
  async function onDone({ api_key }) {
    openDialog("Your new key", h("p", "Copy it now. It is not shown again."), copyable(api_key, "the key"));
    await refresh();
  }
  formDialog(
    { title: "Create a key", submit: "Create", save: (values) => api.post("keys", values), onDone },
    field("name", "Name", {
      required: true,
      hint: "The activity log shows it beside whatever this key does.",
    }),
    choiceGroup("role", "Role", ROLES, "viewer", "options"),
  );
}

async function revealSecret() {
  openDialog("Webhook secret", copyable((await api.get("webhook-secret")).secret, "the secret"));
}

export default async function keysPage() {
  const nameOf = (key) => key.name ?? key.key_id;
  const keys = await collectionPage({
    path: "keys",
    title: "Keys",
    lead: "A key signs a person or a program in. Give each their own, so that the log says who did what. The key that came with Ringback is not listed.",
    idOf: (it) => it.key_id,
    nameOf,
    columns: [
      ["Key", (it) => h("strong", nameOf(it))],
      ["Role", (it) => stateBadge(ROLE, it.role)],
      ["Created", (it) => twoLines(dateTime(it.created_at), `by ${it.created_by}`)],
    ],
    addLabel: "Create a key",
    add: createKey,
    removal: { verb: "Revoke", text: "Whatever uses this key is locked out at once." },
  });
  const lead =
    "For programmers: it shows that a message to your own system came from Ringback. Any Standard Webhooks library can check it.";
  return [keys, session.canWrite && card("Webhook secret", { lead, aside: button("Reveal", revealSecret) })];
}
