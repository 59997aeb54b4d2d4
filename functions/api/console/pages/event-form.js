import { ApiError, api } from "../app/api.js";
import { now } from "../app/clock.js";
import { fill, h } from "../app/dom.js";
import { nameOf } from "../editor/agent-fields.js";
import { readNumbers } from "../editor/controls.js";
import { formDialog } from "../ui/dialog.js";
import { field } from "../ui/form.js";
import { browserZone, fromLocalInput, phone, toLocalInput } from "../ui/format.js";
import { regionField } from "../ui/pickers.js";
import { spelledOut } from "../ui/words.js";

const SUGGESTED_LEAD_MILLISECONDS = 10 * 60_000;

export const eventsOf = (agent) => `/v2/ai/assistants/${agent.agent_id}/scheduled_events`;

const FIELDS = {
  phone_call: (agent) =>
    h(
      "div.columns",
      field("max_retries_client_errors", "Retries", {
        type: "number",
        value: 0,
        hint: "If busy, unanswered or failed.",
      }),
      field("retry_interval_secs", "Seconds between them", { type: "number", value: 300 }),
      agent.required_variables.map((name) =>
        field(`dynamic_variables.${name}`, spelledOut(name), { required: true }),
      ),
    ),
  sms_chat: () => field("text", "Message", { rows: 3, required: true }),
};

export async function scheduleEvent(agent, onDone) {
  const callers = (await api.all("connections")).flatMap((it) => it.phone_numbers);
  if (!callers.length) throw new ApiError("Add a connection first: there is no number to call from.");
  const byChannel = h("div", FIELDS.phone_call(agent));

  async function save({ region, ...values }, once) {
    const [to] = await readNumbers("telnyx_end_user_target", [values.telnyx_end_user_target], region);
    const body = {
      ...values,
      telnyx_end_user_target: to,
      scheduled_at_fixed_datetime: fromLocalInput(values.scheduled_at_fixed_datetime),
    };
    if (!body.max_retries_client_errors) delete body.retry_interval_secs;
    return api.post(eventsOf(agent), body, { once });
  }

  formDialog(
    { title: `Schedule a call or text: ${nameOf(agent)}`, submit: "Schedule", save, onDone },
    h(
      "div.columns",
      field("telnyx_end_user_target", "To", {
        type: "tel",
        required: true,
      }),
      regionField("region"),
      field("telnyx_agent_target", "From", { choices: [...new Set(callers)].map((it) => [it, phone(it)]) }),
      field("telnyx_conversation_channel", "Call or text", {
        choices: [
          ["phone_call", "Call"],
          ["sms_chat", "Text"],
        ],
        onchange: ({ target }) => fill(byChannel, FIELDS[target.value](agent)),
      }),
      field("scheduled_at_fixed_datetime", "When", {
        type: "datetime-local",
        required: true,
        value: toLocalInput(now() + SUGGESTED_LEAD_MILLISECONDS),
        hint: `In ${browserZone}. No calling hours apply.`,
      }),
    ),
    byChannel,
  );
}
