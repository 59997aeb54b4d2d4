import { api } from "../app/api.js";
import { agentFields, nameOf } from "../editor/agent-fields.js";
import { idFrom } from "../editor/controls.js";
import { formDialog } from "../ui/dialog.js";

/** Creates an agent if `existing` is null. */
export function editAgent(existing, onDone) {
  const { node, settings } = agentFields(existing ?? {});

  async function save(values) {
    const body = await settings(values);
    return existing
      ? api.patch(`agents/${existing.agent_id}`, body)
      : api.post("agents", { ...body, agent_id: idFrom(body.name) });
  }

  formDialog(
    { title: existing ? `Edit ${nameOf(existing)}` : "Create an agent", submit: "Save", save, onDone },
    node,
  );
}
