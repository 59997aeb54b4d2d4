import { api } from "../app/api.js";
import { h } from "../app/dom.js";
import { carrierName } from "../editor/carriers.js";
import { number, phone } from "../ui/format.js";
import { badge, button, twoLines } from "../ui/parts.js";
import { collectionPage } from "./collection.js";
import { showSetup } from "./connection-check.js";
import { editConnection } from "./connection-form.js";

function checkBadge({ last_check: last }) {
  if (!last) return badge("Not checked");
  return last.ok ? badge("Works", "good") : badge("Needs mending", "bad");
}

function checkCell(connection) {
  const state = h("span", checkBadge(connection));
  async function onChecked() {
    Object.assign(connection, await api.get(`connections/${connection.connection_id}`));
    document
      .querySelector(`[data-check="${connection.connection_id}"]`)
      ?.replaceChildren(checkBadge(connection));
  }
  state.dataset.check = connection.connection_id;
  return h(
    "div.row",
    state,
    button("Set up", () => showSetup(connection, { onChecked }), { kind: "link" }),
  );
}

export default function connectionsPage() {
  return collectionPage({
    path: "connections",
    title: "Connections",
    lead: "Carrier accounts, and the numbers that each may call from.",
    idOf: (it) => it.connection_id,
    columns: [
      ["Connection", (it) => twoLines(h("strong", it.connection_id), carrierName(it.carrier))],
      [
        "Numbers",
        ({ phone_numbers: [first, ...rest] }) =>
          twoLines(first ? phone(first) : "None", rest.length > 0 && `and ${rest.length} more`),
      ],
      ["Check", checkCell],
      ["Calls per second", (it) => number(it.max_calls_per_second, 1), "number"],
    ],
    addLabel: "Add a connection",
    add: (onDone) => editConnection(null, onDone),
    edit: editConnection,
    removal: { verb: "Delete", text: "Its credentials are deleted too. This cannot be undone." },
  });
}
