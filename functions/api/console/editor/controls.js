// Controls that the forms for campaigns, agents and connections share.

import { ApiError, api } from "../app/api.js";
import { h } from "../app/dom.js";
import { field } from "../ui/form.js";
import { button } from "../ui/parts.js";
import { browserRegion } from "../ui/pickers.js";

export const columns = (...fields) => h("div.columns", fields);
export const folded = (summary, ...fields) => h("details", h("summary", summary), h("div.stack", fields));
export const numberField = (name, label, value, options) =>
  field(name, label, { type: "number", value, ...options });
export const urlField = (name, label, value, options) =>
  field(name, label, { value, placeholder: "https://", ...options });

/** Null if nothing in it was filled in. */
export const unlessBlank = (group) => (Object.values(group ?? {}).some(Boolean) ? group : null);

/** "April reminders" gives "april-reminders". With no Latin letter it gives null, and the API makes an id. */
export const idFrom = (name) =>
  name
    .normalize("NFD")
    .replaceAll(/\p{M}/gu, "")
    .toLowerCase()
    .match(/[a-z0-9_]+/g)
    ?.join("-")
    .replace(/^[_-]+/, "")
    .slice(0, 56) || null;

/** Numbers as they were typed, in the form that the API stores. An error goes to the control `place`. */
export async function readNumbers(place, numbers, region) {
  if (numbers.every((it) => /^\+\d+$/.test(it))) return numbers;
  try {
    return (await api.post("drafting/numbers", { numbers, default_region: region ?? browserRegion })).numbers;
  } catch (error) {
    throw error.status === 400 ? ApiError.inField(place, error.fields[0]?.message ?? error.message) : error;
  }
}

/** One control of a row. It has no `name`, so `valuesOf` passes it by. */
export function part(key, label, value, { choices, ...attributes } = {}) {
  const own = { "data-part": key, ...attributes };
  const option = ([it, text]) => h("option", { value: it, selected: it === value }, text);
  const control = choices ? h("select", own, choices.map(option)) : h("input", { value, ...own });
  return h("label.part", h("span", label), control);
}

function partsOf(row) {
  const values = {};
  for (const { dataset, type, value, checked } of row.querySelectorAll("[data-part]")) {
    if (type === "checkbox")
      values[dataset.part] = [...(values[dataset.part] ?? []), ...(checked ? [value] : [])];
    else values[dataset.part] = type === "number" ? Number(value) : value.trim();
  }
  return values;
}

/** Rows to add to and remove from, for the API's field `name`. `draw(item)` gives a row's parts. */
export function rowList({ name, legend, hint, noun, items, fresh, draw, onChange }) {
  const list = h("ul.edit-rows");
  const values = () => [...list.children].map(partsOf);
  const changed = () => list.dispatchEvent(new Event("input", { bubbles: true }));

  function rowOf(item) {
    function remove() {
      row.remove();
      add.focus();
      changed();
    }
    const cross = button("", remove, { kind: "quiet", icon: "cross", "aria-label": `Remove this ${noun}` });
    const row = h("li", h("div.parts", draw(item)), cross);
    return row;
  }
  function addRow() {
    list.append(rowOf(fresh(values())));
    list.lastChild.querySelector("[data-part]").focus();
    changed();
  }
  const add = button(`Add a ${noun}`, addRow, { kind: "small", icon: "plus" });
  list.append(...items.map(rowOf));
  const node = h(
    "fieldset.field",
    { "data-field": name, "data-edits": name, oninput: () => onChange?.() },
    h("legend", legend),
    hint && h("p.hint", hint),
    list,
    h("div.row", add),
  );
  return { node, values };
}
