import { ApiError, api } from "../app/api.js";
import { fill, h } from "../app/dom.js";
import { formDialog } from "../ui/dialog.js";
import { checkbox, field } from "../ui/form.js";

export const AGENT_KINDS = {
  say: "Speaks a message",
  url: "Your own voice bot",
  telnyx_assistant_id: "Telnyx assistant",
};
export const kindOf = (agent) => Object.keys(AGENT_KINDS).find((kind) => agent[kind]);

// Sent with every save, so that a change of kind clears what the old kind had.
const NO_KIND = {
  say: null,
  voicemail_message: null,
  language: null,
  voice: null,
  url: null,
  telnyx_assistant_id: null,
};

const FIELDS = {
  say: (agent) => [
    field("say", "Message", {
      rows: 3,
      required: true,
      value: agent.say,
      placeholder: "Hello {name}, your bill of {amount} is due.",
      hint: "A word in {braces} is filled from the list’s column of that name.",
    }),
    field("keys", "Key presses (optional)", {
      many: true,
      value: Object.entries(agent.keys ?? {}).map((pair) => pair.join("=")),
      placeholder: "1=confirmed, 2=callback, 9=opt_out",
      hint: "callback and opt_out take effect. Any other word is recorded.",
    }),
    field("voicemail_message", "Voicemail message (optional)", { rows: 2, value: agent.voicemail_message }),
    h(
      "div.columns",
      field("language", "Language (optional)", { value: agent.language, placeholder: "en-US" }),
      field("voice", "Voice (optional)", { value: agent.voice }),
    ),
  ],
  url: (agent) =>
    field("url", "URL", { required: true, value: agent.url, placeholder: "https://example.com/answer" }),
  telnyx_assistant_id: (agent) =>
    field("telnyx_assistant_id", "Assistant ID", { required: true, value: agent.telnyx_assistant_id }),
};

function keysOf(entries = []) {
  const pairs = entries.map((entry) => entry.match(/^([0-9*])\s*=\s*(.+)$/)?.slice(1));
  if (!pairs.every(Boolean))
    throw ApiError.inField("keys", "Write each as a digit, = and a word, like 9=opt_out.");
  return pairs.length ? Object.fromEntries(pairs) : null;
}

/** Creates an agent if `existing` is null. */
export function editAgent(existing, onDone) {
  const agent = existing ?? {};
  const byKind = h("div.stack");
  const choose = (kind) => fill(byKind, FIELDS[kind](agent));
  choose(kindOf(agent) ?? "say");

  function save({ kind, keys, ...values }) {
    const body = { ...NO_KIND, ...values, keys: keysOf(keys) };
    return existing ? api.patch(`agents/${agent.agent_id}`, body) : api.post("agents", body);
  }

  formDialog(
    { title: existing ? `Edit ${agent.agent_id}` : "Create an agent", submit: "Save", save, onDone },
    h(
      "div.columns",
      !existing &&
        field("agent_id", "Name", {
          required: true,
          placeholder: "reminder",
          hint: "Letters, digits, - and _.",
        }),
      field("kind", "Kind", {
        choices: Object.entries(AGENT_KINDS),
        value: kindOf(agent),
        onchange: ({ target }) => choose(target.value),
      }),
    ),
    byKind,
    h(
      "details",
      h("summary", "Results and callbacks"),
      h(
        "div.stack",
        checkbox("reports_results", "Wait for its result before deciding on a retry", agent.reports_results),
        checkbox("allow_callbacks", "Let people ask to be called back", agent.allow_callbacks ?? true),
        field("webhook_url", "Webhook for scheduled events", { value: agent.webhook_url }),
      ),
    ),
  );
}
