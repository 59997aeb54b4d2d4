// Modal dialogs. The browser keeps the focus inside, closes them on Escape, and gives the focus back.

import { h, newId } from "../app/dom.js";
import { form, submitButton } from "./form.js";
import { button, toast } from "./parts.js";
import { mayDiscard } from "./unsaved.js";

export function openDialog(title, ...content) {
  const id = newId();
  const requestClose = () =>
    dialog.dispatchEvent(new Event("cancel", { cancelable: true })) && dialog.close();
  const dialog = h(
    "dialog",
    { "aria-labelledby": id, onclose: () => dialog.remove() },
    h("h2", { id }, title),
    content,
    button("", requestClose, { kind: "quiet close", icon: "cross", "aria-label": "Close" }),
  );
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** Stays open, showing the errors, until `save` succeeds. `onDone` gets its result once the dialog has gone. */
export function formDialog({ title, submit, dismiss = "Cancel", isDangerous, save, onDone }, ...fields) {
  async function saveAndClose(values, once) {
    const result = await save(values, once);
    dialog.close();
    try {
      await onDone?.(result);
    } catch (error) {
      toast(`Saved, but the page could not be refreshed. ${error.message}`, "bad");
    }
    // The button that opened it may have gone with its row.
    if (document.activeElement === document.body) document.querySelector("h1")?.focus();
  }
  const dialog = openDialog(
    title,
    form(
      saveAndClose,
      fields,
      h(
        "div.row.end",
        button(dismiss, () => dialog.close()),
        submitButton(submit, isDangerous ? "danger" : "primary"),
      ),
    ),
  );
  // A stray Escape would lose what was typed. The form's own button to dismiss it does not ask.
  dialog.oninput = () => {
    dialog.oncancel = (event) => mayDiscard() || event.preventDefault();
  };
}

export function confirmDialog({ text, ...options }) {
  formDialog({ isDangerous: true, ...options }, h("p", text));
}
