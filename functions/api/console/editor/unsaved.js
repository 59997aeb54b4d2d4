// Asks before what has been typed is lost.

const QUESTION = "Leave without saving your changes?";

/** Watches `node` until `signal` aborts. Gives a function to call once its values are saved. */
export function guardPage(node, signal) {
  let isChanged = false;
  node.addEventListener("input", () => {
    isChanged = true;
  });
  addEventListener("beforeunload", (event) => isChanged && event.preventDefault(), { signal });
  // The router asks this before it draws another page.
  addEventListener("leaving", (event) => isChanged && !confirm(QUESTION) && event.preventDefault(), {
    signal,
  });
  return () => {
    isChanged = false;
  };
}

/** For the dialog that holds `node`, which a stray Escape would close. */
export function guardDialog(node) {
  const dialog = node.closest("dialog");
  const ask = (event) => confirm(QUESTION) || event.preventDefault();
  dialog.addEventListener("input", () => dialog.addEventListener("cancel", ask), { once: true });
}
