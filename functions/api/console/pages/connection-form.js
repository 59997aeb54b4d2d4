import { api } from "../app/api.js";
import { fill, h } from "../app/dom.js";
import { formDialog } from "../ui/dialog.js";
import { field } from "../ui/form.js";
import { words } from "../ui/format.js";

const SECRET = /token|secret|api_key|shared_key/;
const labelOf = (credential) => words(credential).replace(/\b(sid|id|url|api)\b/gi, (it) => it.toUpperCase());

function carrierFields(carrier, existing) {
  const credential = (name, isOptional) =>
    field(`credentials.${name}`, labelOf(name) + (isOptional ? " (optional)" : ""), {
      type: SECRET.test(name) ? "password" : "text",
      autocomplete: SECRET.test(name) && "new-password",
      required: !isOptional && !existing,
      placeholder: existing && "Unchanged",
    });
  return [
    carrier.required_credentials.map((name) => credential(name, false)),
    carrier.optional_credentials.map((name) => credential(name, true)),
    field("max_calls_per_second", "Calls per second", {
      type: "number",
      value: existing?.max_calls_per_second ?? carrier.calls_per_second,
      hint: "No more than the account allows.",
    }),
  ];
}

/** Adds a connection if `existing` is null. */
export async function editConnection(existing, onDone) {
  const carriers = (await api.get("carriers")).items;
  const byCarrier = h("div.columns");
  const choose = (name) =>
    fill(
      byCarrier,
      carrierFields(
        carriers.find((it) => it.carrier === name),
        existing,
      ),
    );
  choose(existing?.carrier ?? carriers[0].carrier);

  function save(values) {
    const credentials = Object.fromEntries(Object.entries(values.credentials).filter(([, value]) => value));
    const body = { ...values, credentials };
    return existing
      ? api.patch(`connections/${existing.connection_id}`, body)
      : api.post("connections", body);
  }

  formDialog(
    { title: existing ? `Edit ${existing.connection_id}` : "Add a connection", submit: "Save", save, onDone },
    !existing &&
      h(
        "div.columns",
        field("connection_id", "Name", {
          required: true,
          placeholder: "main",
          hint: "Letters, digits, - and _.",
        }),
        field("carrier", "Carrier", {
          choices: carriers.map((it) => [it.carrier, words(it.carrier)]),
          onchange: ({ target }) => choose(target.value),
        }),
      ),
    byCarrier,
    field("phone_numbers", "Numbers to call from", {
      rows: 2,
      many: true,
      required: true,
      value: existing?.phone_numbers,
      placeholder: "+12025550100",
      hint: "One on each line, with its country code.",
    }),
    field("base_url", "Base URL (optional)", {
      value: existing?.base_url,
      hint: "For a regional edge or a compatible carrier.",
    }),
  );
}
