// The page that connections, agents and keys share: a list to add to and remove from.

import { api, session } from "../app/api.js";
import { h } from "../app/dom.js";
import { confirmDialog } from "../ui/dialog.js";
import { button, emptyState, pageHeader } from "../ui/parts.js";
import { pagedList } from "../ui/table.js";

/** `add(onDone)` and `edit(item, onDone)` open a dialog. `removal` has the `verb`, and `text` to confirm it by. */
export async function collectionPage({
  path,
  title,
  lead,
  idOf,
  nameOf = idOf,
  columns,
  addLabel,
  add,
  edit,
  removal,
}) {
  const remove = (item) =>
    confirmDialog({
      title: `${removal.verb} ${nameOf(item)}?`,
      text: removal.text,
      submit: removal.verb,
      save: () => api.delete(`${path}/${idOf(item)}`),
      onDone: list.refresh,
    });
  const rowButton = (label, item, action) =>
    button(label, action, { kind: "small", "aria-label": `${label} ${nameOf(item)}` });
  const rowActions = (item) =>
    h(
      "div.row.end",
      edit && rowButton("Edit", item, () => edit(item, list.refresh)),
      rowButton(removal.verb, item, () => remove(item)),
    );
  const list = pagedList({
    load: (cursor) => api.get(path, { cursor }),
    columns: [...columns, session.canWrite && ["Actions", rowActions, "actions"]],
    keyOf: idOf,
    empty: () =>
      emptyState(path, `No ${path} yet`, session.canWrite ? `Choose “${addLabel}” to begin.` : null),
  });
  await list.reset();
  const actions =
    session.canWrite && button(addLabel, () => add(list.reset), { kind: "primary", icon: "plus" });
  return [pageHeader(title, { lead, actions }), list.node];
}
