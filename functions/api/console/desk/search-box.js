import { h } from "../app/dom.js";
import { go } from "../app/router.js";
import { icon } from "../ui/icons.js";

const LABEL = "Find a person by name, phone number or reference";

/** `more` are further controls, whose values go into the address too. */
export function searchBox(value, ...more) {
  function onsubmit(event) {
    event.preventDefault();
    const given = [...new FormData(event.target)]
      .map(([name, it]) => [name, it.trim()])
      .filter(([, it]) => it);
    go(`people?${new URLSearchParams(given)}`);
  }
  const input = {
    type: "search",
    name: "q",
    value,
    maxlength: 100,
    placeholder: "Name, phone number or reference",
  };
  return h(
    "form.search",
    { role: "search", autocomplete: "off", onsubmit },
    h("div.search-input", icon("search"), h("input", { ...input, "aria-label": LABEL })),
    more,
    h("button.button", { type: "submit" }, "Find"),
  );
}
