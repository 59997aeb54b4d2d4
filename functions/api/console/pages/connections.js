import { h } from "../app/dom.js";
import { openDialog } from "../ui/dialog.js";
import { number, words } from "../ui/format.js";
import { button, copyable, twoLines } from "../ui/parts.js";
import { collectionPage } from "./collection.js";
import { editConnection } from "./connection-form.js";

function showInboundUrl({ inbound_sms_url }) {
  openDialog(
    "URL for incoming texts",
    h("p", "Give this to the carrier, so that anyone who texts STOP joins the do-not-call list."),
    copyable(inbound_sms_url, "the URL"),
  );
}

export default function connectionsPage() {
  return collectionPage({
    path: "connections",
    title: "Connections",
    lead: "Carrier accounts, and the numbers that each may call from.",
    idOf: (it) => it.connection_id,
    columns: [
      ["Connection", (it) => twoLines(h("strong", it.connection_id), words(it.carrier))],
      [
        "Numbers",
        ({ phone_numbers: [first, ...rest] }) =>
          twoLines(first ?? "None", rest.length > 0 && `and ${rest.length} more`),
      ],
      ["Incoming texts", (it) => button("Show URL", () => showInboundUrl(it), { kind: "link" })],
      ["Calls per second", (it) => number(it.max_calls_per_second, 1), "number"],
    ],
    addLabel: "Add a connection",
    add: (onDone) => editConnection(null, onDone),
    edit: editConnection,
    removal: { verb: "Delete", text: "Its credentials are deleted too. This cannot be undone." },
  });
}
