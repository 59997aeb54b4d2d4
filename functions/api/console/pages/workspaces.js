// For the stack's first key: workspaces keep teams, or customers, apart.

import { ApiError, api, session } from "../app/api.js";
import { h } from "../app/dom.js";
import { formDialog, openDialog } from "../ui/dialog.js";
import { field } from "../ui/form.js";
import { dateTime } from "../ui/format.js";
import { button, copyable, emptyState, pageHeader, twoLines } from "../ui/parts.js";
import { pagedList } from "../ui/table.js";

const LEAD = "Each has its own campaigns, people and keys, and sees nothing of the others.";

function create(refresh) {
  function onDone({ api_key }) {
    const text = "Sign in with it to use the new workspace. Copy it now: it is not shown again.";
    openDialog("Its first key", h("p", text), copyable(api_key, "the key"));
    return refresh();
  }
  formDialog(
    {
      title: "Create a workspace",
      submit: "Create",
      save: (values) => api.post("workspaces", values),
      onDone,
    },
    field("name", "Name", { required: true }),
    field("workspace_id", "Short name", {
      hint: "Letters, digits and dashes. Leave it blank to have one made.",
    }),
  );
}

export default async function workspacesPage() {
  if (!session.me.is_root)
    throw new ApiError("Only the key that came with Ringback can see its workspaces.", { status: 403 });
  const idOf = (it) => `${it.org_id} / ${it.workspace_id}`;
  const list = pagedList({
    load: (cursor) => api.get("workspaces", { cursor }),
    columns: [
      ["Workspace", (it) => twoLines(h("strong", it.name ?? it.workspace_id), idOf(it))],
      ["Created", (it) => dateTime(it.created_at)],
    ],
    keyOf: idOf,
    empty: () =>
      emptyState("workspaces", "There is only this one", "Create another for a second team or clinic."),
  });
  await list.reset();
  const actions = button("Create a workspace", () => create(list.reset), { kind: "primary", icon: "plus" });
  return [pageHeader("Workspaces", { lead: LEAD, actions }), list.node];
}
