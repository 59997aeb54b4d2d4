import { api } from "../app/api.js";
import { poll } from "../app/clock.js";
import { pathOf } from "../person/links.js";
import { emptyState, pageHeader, tabs } from "../ui/parts.js";
import { pagedList } from "../ui/table.js";
import { escalationColumns } from "./escalation-table.js";

const LEAD = "People whom Ringback could not reach, or whose answer needs a person. The oldest come first.";

export default async function escalationsPage({ state = "open", signal }) {
  const list = pagedList({
    load: (cursor) => api.get("escalations", { state, cursor, limit: 50 }),
    columns: escalationColumns(() => list.refresh()),
    keyOf: pathOf,
    empty: () =>
      state === "open"
        ? emptyState("check", "No one is waiting for you", "New escalations show here by themselves.")
        : emptyState(
            "escalations",
            "None resolved yet",
            "Those that you resolve are kept here, with your notes.",
          ),
  });
  await list.reset();
  poll(signal, () => 10, list.poll);
  const states = [
    ["Open", "escalations", state === "open"],
    ["Resolved", "escalations/resolved", state === "resolved"],
  ];
  return [pageHeader("Escalations", { lead: LEAD }), tabs("State", states), list.node];
}
