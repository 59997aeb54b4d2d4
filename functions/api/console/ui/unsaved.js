// Asks before what has been typed is lost.

export const mayDiscard = () => confirm("Leave without saving your changes?");

/** Until `signal` aborts, leaving the page asks first if `isUnsaved()`. */
export function guardPage(signal, isUnsaved) {
  addEventListener("beforeunload", (event) => isUnsaved() && event.preventDefault(), { signal });
  // The router asks this before it draws another page.
  addEventListener("leaving", (event) => isUnsaved() && !mayDiscard() && event.preventDefault(), { signal });
}
