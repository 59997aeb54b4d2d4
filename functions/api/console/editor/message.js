// The second step: what people hear, with the list's columns at hand.

import { api } from "../app/api.js";
import { fill, h } from "../app/dom.js";
import { field, form, submitButton } from "../ui/form.js";
import { phone } from "../ui/format.js";
import { button, card, notice } from "../ui/parts.js";
import { agentFields, nameOf } from "./agent-fields.js";
import { idFrom } from "./controls.js";
import { hasCallbackKey } from "./keys.js";
import { recipeAgent } from "./recipes.js";

const PAUSE_IN_TYPING_MILLISECONDS = 300;

const variablesOf = ({ name, phone_number, timezone, variables }, phoneColumn) => ({
  name: name ?? "",
  ...(phoneColumn && { [phoneColumn]: phone_number }),
  ...variables,
  phone_number,
  timezone: timezone ?? "",
});

function unusedId(name, agents) {
  const first = idFrom(name);
  let id = first;
  for (let n = 2; agents.some((it) => it.agent_id === id); n++) id = `${first}-${n}`;
  return id;
}

async function firstContact({ path }) {
  const [first] = (await api.post(`${path}/preview`, { limit: 1 })).contacts;
  return first && api.get(`${path}/contacts/${first.contact_id}`);
}

export default async function messageStep(draft) {
  const [agents, contact] = await Promise.all([api.all("agents"), firstContact(draft)]);
  const { campaign } = draft;
  const headings = contact ? ["name", ...Object.keys(contact.variables)] : [];
  const suggested = recipeAgent(campaign, contact?.variables ?? {});
  const [fields, heard] = [h("div.stack"), h("div.stack.tight", { "aria-live": "polite" })];
  let agent = agents.find((it) => it.agent_id === campaign.agent_id);
  let editor;
  let isEdited;
  let timer;

  async function showHeard() {
    const { say, language } = node.elements;
    const text = say?.value.trim();
    if (!text) return fill(heard);
    const { phone_column, date_order } = campaign.config.contacts;
    const body = {
      text,
      variables: variablesOf(contact, phone_column),
      date_order,
      language: language.value.trim() || null,
    };
    const filled = await api.post("drafting/words", body).catch((error) => ({ error }));
    if (say.value.trim() !== text) return;
    const unknown = filled.unknown?.map((it) => `{${it}}`).join(", ");
    fill(
      heard,
      filled.error
        ? notice("warn", "The message cannot be shown", filled.error.message)
        : h(
            "figure.heard",
            h("figcaption", `${contact.name ?? phone(contact.phone_number)} will hear`),
            h("p", filled.text),
          ),
      unknown && notice("warn", `The list has no column for ${unknown}`, "Choose one of the columns above."),
    );
  }

  function onEdit() {
    clearTimeout(timer);
    if (contact) timer = setTimeout(showHeard, PAUSE_IN_TYPING_MILLISECONDS);
  }

  function insert(heading) {
    const { say } = node.elements;
    say.setRangeText(`{${heading}}`, say.selectionStart, say.selectionEnd, "end");
    say.focus();
    say.dispatchEvent(new Event("input", { bubbles: true }));
  }
  const inserters = headings.map((it) =>
    button(it.replaceAll("_", " "), () => insert(it), { kind: "small", icon: "plus" }),
  );
  const aids = contact && [h("div.row.inserters", h("span.hint", "Add from the list"), inserters), heard];

  function choose(id) {
    agent = agents.find((it) => it.agent_id === id);
    editor = agentFields(agent ?? { name: campaign.name.slice(0, 100), ...suggested }, aids);
    isEdited = false;
    const shared = "A change here also changes it for any other campaign that uses it.";
    fill(fields, agent && h("p.hint", shared), editor.node);
    onEdit();
  }
  fields.addEventListener("input", () => {
    isEdited = true;
    onEdit();
  });

  async function save({ agent_id: _, ...values }) {
    const hadCallbackKey = agent?.agent_id === draft.campaign.agent_id && hasCallbackKey(agent);
    if (!agent || isEdited) {
      const settings = await editor.settings(values, campaign.config.default_region);
      agent = await (agent
        ? api.patch(`agents/${agent.agent_id}`, settings)
        : api.post("agents", { ...settings, agent_id: unusedId(settings.name, agents) }));
    }
    const keepsVersion = agent.agent_id === campaign.agent_id && !isEdited;
    await draft.save({
      agent_id: agent.agent_id,
      agent_version: keepsVersion ? campaign.agent_version : null,
      config: hasCallbackKey(agent) && !hadCallbackKey ? { callback_detection: { enabled: true } } : {},
    });
  }

  const choices = [["", "Write a new one"], ...agents.map((it) => [it.agent_id, nameOf(it)])];
  const chooser = field("agent_id", "Start from a saved agent", {
    choices,
    value: agent?.agent_id,
    onchange: ({ target }) => choose(target.value),
  });
  const node = form(
    (values) => save(values).then(() => draft.open("rules")),
    card(
      "What people hear",
      { lead: "It is saved as an agent, which you can use again." },
      agents.length > 0 && h("div.columns", chooser),
      fields,
    ),
    h("div.row.end", submitButton("Continue")),
  );
  choose(agent?.agent_id);
  draft.signal.addEventListener("abort", () => clearTimeout(timer));
  return { node, save };
}
