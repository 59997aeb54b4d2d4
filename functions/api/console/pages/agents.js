import { h } from "../app/dom.js";
import { AGENT_KINDS, kindOf, nameOf } from "../editor/agent-fields.js";
import { twoLines } from "../ui/parts.js";
import { editAgent } from "./agent-form.js";
import { collectionPage } from "./collection.js";

export default function agentsPage() {
  return collectionPage({
    path: "agents",
    title: "Agents",
    lead: "What happens once someone picks up.",
    idOf: (it) => it.agent_id,
    nameOf,
    columns: [
      ["Agent", (it) => twoLines(h("strong.strong", nameOf(it)), `Version ${it.version}`)],
      ["On pick-up", (it) => twoLines(AGENT_KINDS[kindOf(it)], h("span.clamped", it[kindOf(it)] ?? it.play))],
      ["Columns needed", (it) => it.required_variables.join(", ") || "None"],
    ],
    addLabel: "Create an agent",
    add: (onDone) => editAgent(null, onDone),
    edit: editAgent,
    removal: { verb: "Delete", text: "All of its versions are deleted. This cannot be undone." },
  });
}
