import { api } from "../app/api.js";
import { fill, h } from "../app/dom.js";
import { carrierName } from "../editor/carriers.js";
import { columns, folded, idFrom, readNumbers, unlessBlank, urlField } from "../editor/controls.js";
import { formDialog } from "../ui/dialog.js";
import { field } from "../ui/form.js";
import { words } from "../ui/format.js";
import { regionField } from "../ui/pickers.js";
import { showSetup } from "./connection-check.js";

const RESULTS_BY = { webhook: "The platform tells Ringback", polling: "Ringback asks the platform" };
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
    carrier.hosts_agents &&
      field("results_by", "Learn how calls went", {
        choices: Object.entries(RESULTS_BY),
        value: existing?.results_by,
      }),
  ];
}

const inboundFields = (inbound) =>
  folded(
    "Calls and texts that come in",
    field("inbound.forward_to", "Put callers through to", { type: "tel", value: inbound?.forward_to }),
    field("inbound.say", "Tell callers", { rows: 2, value: inbound?.say }),
    columns(
      field("inbound.language", "Language", { value: inbound?.language, placeholder: "en-US" }),
      field("inbound.voice", "Voice", { value: inbound?.voice }),
    ),
    urlField("inbound.webhook_url", "Address told of each text", inbound?.webhook_url),
  );

/** Adds a connection if `existing` is null. */
export async function editConnection(existing, onDone) {
  const carriers = (await api.get("carriers")).items;
  const byCarrier = h("div.columns");
  const incoming = inboundFields(existing?.inbound);
  function choose(name) {
    const carrier = carriers.find((it) => it.carrier === name);
    fill(byCarrier, carrierFields(carrier, existing));
    incoming.hidden = carrier.hosts_agents; // What comes in to its numbers goes to the platform.
  }
  choose(existing?.carrier ?? carriers[0].carrier);

  async function save({ region, inbound, connection_id: name, ...values }) {
    const credentials = Object.fromEntries(Object.entries(values.credentials).filter(([, value]) => value));
    const phone_numbers = await readNumbers("phone_numbers", values.phone_numbers, region);
    if (inbound.forward_to)
      [inbound.forward_to] = await readNumbers("inbound.forward_to", [inbound.forward_to], region);
    const body = { ...values, credentials, phone_numbers, inbound: unlessBlank(inbound) };
    return existing
      ? api.patch(`connections/${existing.connection_id}`, body)
      : api.post("connections", { ...body, connection_id: idFrom(name) });
  }

  // Saving forgets the last check, so without another a connection that still fails would look mended.
  async function afterSaving(connection) {
    await onDone();
    showSetup(connection, { checksNow: true, onChecked: onDone });
  }

  formDialog(
    {
      title: existing ? `Edit ${existing.connection_id}` : "Add a connection",
      submit: "Save",
      save,
      onDone: afterSaving,
    },
    !existing &&
      h(
        "div.columns",
        field("connection_id", "Name", {
          required: true,
          placeholder: "main",
        }),
        field("carrier", "Carrier or voice platform", {
          choices: carriers.map((it) => [it.carrier, carrierName(it.carrier)]),
          onchange: ({ target }) => choose(target.value),
        }),
      ),
    byCarrier,
    field("phone_numbers", "Numbers to call from", {
      rows: 2,
      many: true,
      required: true,
      value: existing?.phone_numbers,
      placeholder: "(202) 555-0100",
      hint: "One on each line, written any way you like.",
    }),
    regionField("region"),
    incoming,
    folded(
      "The carrier’s address",
      field("base_url", "Base URL (optional)", {
        value: existing?.base_url,
        hint: "For a regional edge or a compatible carrier.",
      }),
    ),
  );
}
