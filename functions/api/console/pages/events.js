// Single calls and texts at a fixed time, by way of the Telnyx-compatible routes.

import { api, session } from "../app/api.js";
import { poll } from "../app/clock.js";
import { h } from "../app/dom.js";
import { relabel } from "../app/router.js";
import { nameOf } from "../editor/agent-fields.js";
import { confirmDialog } from "../ui/dialog.js";
import { field } from "../ui/form.js";
import { count, dateTime, fromNow, phone } from "../ui/format.js";
import { button, emptyState, linkButton, pageHeader, twoLines, stateBadge } from "../ui/parts.js";
import { EVENT_STATUS, OUTCOME, say } from "../ui/words.js";
import { pagedList } from "../ui/table.js";
import { eventsOf, scheduleEvent } from "./event-form.js";

const TITLE = "Scheduled calls";
const LEAD = "One call or text at a fixed time, outside any campaign.";

// These routes speak Telnyx’s words.
const outcomeOf = (status) => (status === "completed" ? "answered" : status.replace("-", "_"));

function result({ call_attempts: dials, call_status: status, errors, text }) {
  const last =
    dials?.length > 0 && status && `${say(OUTCOME, outcomeOf(status))}, after ${count(dials.length, "call")}`;
  return twoLines(last || h("span.clamped", text ?? "–"), errors?.at(-1));
}

const COLUMNS = [
  [
    "To",
    (it) =>
      twoLines(
        h("strong", phone(it.telnyx_end_user_target)),
        `${it.telnyx_conversation_channel === "sms_chat" ? "Text" : "Call"} from ${phone(it.telnyx_agent_target)}`,
      ),
  ],
  [
    "When",
    (it) => twoLines(dateTime(it.scheduled_at_fixed_datetime), fromNow(it.scheduled_at_fixed_datetime)),
  ],
  ["Status", (it) => stateBadge(EVENT_STATUS, it.status)],
  ["Detail", result],
];

function withoutAgents() {
  const action = session.canWrite && linkButton("Go to agents", "agents");
  const empty = emptyState(
    "events",
    "No agents yet",
    "An agent says the message, so create one first.",
    action,
  );
  return [pageHeader(TITLE, { lead: LEAD }), h("div.card", empty)];
}

export default async function eventsPage({ query, signal }) {
  const agents = await api.all("agents");
  if (!agents.length) return withoutAgents();
  const agentNamed = (id) => agents.find((it) => it.agent_id === id) ?? agents[0];
  let agent = agentNamed(query.get("agent"));

  async function load(page) {
    const { data, meta } = await api.get(eventsOf(agent), { "page[number]": page, "page[size]": 50 });
    return { items: data, next_cursor: meta.page_number < meta.total_pages ? meta.page_number + 1 : null };
  }

  const remove = (event) =>
    confirmDialog({
      title: `Delete this for ${phone(event.telnyx_end_user_target)}?`,
      text: "Nothing more goes out for it, and its record is erased.",
      submit: "Delete",
      save: () => api.delete(`${eventsOf(agent)}/${event.scheduled_event_id}`),
      onDone: list.refresh,
    });
  const removeButton = (it) =>
    button("Delete", () => remove(it), {
      kind: "small",
      "aria-label": `Delete for ${phone(it.telnyx_end_user_target)}`,
    });
  const list = pagedList({
    load,
    columns: [...COLUMNS, session.canWrite && ["Actions", removeButton, "actions"]],
    keyOf: (it) => it.scheduled_event_id,
    empty: () =>
      emptyState("events", "Nothing is scheduled", `Calls and texts of “${nameOf(agent)}” will show here.`),
  });
  await list.reset();
  poll(signal, () => 5, list.poll);

  function onchange({ target }) {
    agent = agentNamed(target.value);
    relabel(`events?agent=${agent.agent_id}`);
    list.reset();
  }
  const choices = agents.map((it) => [it.agent_id, nameOf(it)]);
  const actions =
    session.canWrite &&
    button("Schedule", () => scheduleEvent(agent, list.reset), { kind: "primary", icon: "plus" });
  return [
    pageHeader(TITLE, { lead: LEAD, actions }),
    h("div.filters", field("agent", "Agent", { choices, value: agent.agent_id, onchange })),
    list.node,
  ];
}
