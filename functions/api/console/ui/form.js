// Forms whose controls are named by the API's field paths, so that values and errors both find their place.

import { ApiError } from "../app/api.js";
import { h, newId } from "../app/dom.js";
import { withLabels } from "./format.js";

/** `save` gets the values, and an idempotency key that lasts until it succeeds. */
export function form(save, ...children) {
  let once = crypto.randomUUID();
  async function onsubmit(event) {
    event.preventDefault();
    if (await attempt(element, () => save(valuesOf(element), once))) once = crypto.randomUUID();
  }
  const element = h(
    "form.stack",
    { novalidate: true, autocomplete: "off", onsubmit },
    h("p.notice.bad.form-error", { role: "alert", tabindex: -1, hidden: true }),
    children,
  );
  return element;
}

export const submitButton = (label, kind = "primary") =>
  h(`button.button.${kind}`, { type: "submit" }, label);

function control({ choices, rows, value, ...attributes }) {
  if (choices) {
    const options = choices.map(([it, label]) => h("option", { value: it, selected: it === value }, label));
    return h("select", attributes, options);
  }
  if (rows) return h("textarea", { rows, ...attributes }, value);
  return h("input", { value, step: attributes.type === "number" && "any", ...attributes });
}

/** `choices` makes it a select, and `rows` a text area. With `many`, its value is a list split at commas or lines. */
export function field(name, label, { hint, many, value, ...options } = {}) {
  const id = newId();
  const shown = many ? value?.join(options.rows ? "\n" : ", ") : value;
  const described = { "aria-describedby": hint && `${id}-hint`, "data-many": many };
  return h(
    "div.field",
    { "data-field": name },
    h("label", { for: id }, label),
    control({ id, name, value: shown, ...described, ...options }),
    hint && h("p.hint", { id: `${id}-hint` }, hint),
  );
}

export function checkbox(name, label, checked, hint) {
  return h(
    "div.field",
    { "data-field": name },
    h(
      "label.check",
      h("input", { type: "checkbox", name, checked }),
      h("span", label, hint && h("span.hint", hint)),
    ),
  );
}

/** Each choice is `[value, label, hint]`. `chosen` is a list for checkboxes, and one value for radio buttons. */
export function choiceGroup(name, legend, choices, chosen, look = "chips") {
  const type = Array.isArray(chosen) ? "checkbox" : "radio";
  return h(
    "fieldset.field",
    { "data-field": name },
    h("legend", legend),
    h(
      `div.${look}`,
      choices.map(([value, label, hint]) =>
        h(
          "label.check",
          h("input", {
            type,
            name,
            value,
            checked: [chosen].flat().includes(value),
            "data-many": type !== "radio",
          }),
          h("span", label, hint && h("span.hint", hint)),
        ),
      ),
    ),
  );
}

function inputValue(input, soFar) {
  const isMany = "many" in input.dataset;
  if (input.type === "radio") return input.checked ? input.value : soFar;
  if (input.type === "checkbox") {
    return isMany ? [...(soFar ?? []), ...(input.checked ? [input.value] : [])] : input.checked;
  }
  const text = input.value.trim();
  if (isMany)
    return text
      .split(/[,;\n]/)
      .map((it) => it.trim())
      .filter(Boolean);
  if (text === "") return null;
  return input.type === "number" ? Number(text) : text;
}

/** A nested object. A blank control is null. */
export function valuesOf(element) {
  const values = {};
  for (const input of element.querySelectorAll("[name]")) {
    const path = input.name.split(".");
    const last = path.pop();
    const parent = path.reduce((object, step) => (object[step] ??= {}), values);
    parent[last] = inputValue(input, parent[last]);
  }
  return values;
}

/** Runs `work` for a form, and shows what goes wrong beside the fields at fault. Says whether it succeeded. */
export async function attempt(element, work) {
  if (element.ariaBusy) return false;
  clearErrors(element);
  element.ariaBusy = "true";
  try {
    check(element);
    await work();
    return true;
  } catch (error) {
    if (!(error instanceof ApiError)) reportError(error);
    showErrors(element, error);
    return false;
  } finally {
    element.ariaBusy = null;
  }
}

function check(element) {
  const fields = [...element.querySelectorAll(":is(input, select, textarea):invalid")].map((input) => ({
    field: input.closest("[data-field]").dataset.field,
    message: input.validity.valueMissing ? "This is needed." : input.validationMessage,
  }));
  if (fields.length) throw new ApiError("Some fields need another look.", { fields });
}

function clearErrors(element) {
  element.querySelector(".form-error").hidden = true;
  for (const input of element.querySelectorAll("[aria-invalid]")) {
    input.removeAttribute("aria-invalid");
    input.setAttribute("aria-describedby", input.dataset.describedBefore);
  }
  for (const note of element.querySelectorAll(".field-error")) note.remove();
}

/** An error in `a.b.0` goes to the control for `a.b` if no control is nearer. */
function placeOf(element, path) {
  const steps = path.split(".");
  for (; steps.length; steps.pop()) {
    const place = element.querySelector(`[data-field="${CSS.escape(steps.join("."))}"]`);
    if (place) return place;
  }
  return null;
}

/** The API words a field's error for programmers, and to follow the field's name. */
function plainly(message) {
  return withLabels(message)
    .replace(/^(Input|String) should/, "This must")
    .replace(/^(must|is|cannot|equals) /, "This $&")
    .replace("greater than or equal to", "at least")
    .replace("less than or equal to", "at most");
}

function markField(place, message) {
  const note = h("p.field-error", { id: newId() }, plainly(message));
  place.append(note);
  place.closest("details")?.setAttribute("open", "");
  const input = place.querySelector("input, select, textarea");
  if (!input) return;
  input.dataset.describedBefore ??= input.getAttribute("aria-describedby") ?? "";
  input.setAttribute("aria-invalid", "true");
  input.setAttribute("aria-describedby", `${note.id} ${input.dataset.describedBefore}`.trim());
}

function showErrors(element, { message, fields = [] }) {
  const places = fields.map((it) => placeOf(element, it.field));
  for (const [index, place] of places.entries()) if (place) markField(place, fields[index].message);
  const summary = element.querySelector(".form-error");
  summary.textContent = withLabels(message);
  summary.hidden = places.length > 0 && places.every(Boolean);
  const first = summary.hidden ? element.querySelector("[aria-invalid]") : summary;
  // Focus alone could leave the message under the control out of sight.
  first?.scrollIntoView({ block: "center" });
  first?.focus();
}
