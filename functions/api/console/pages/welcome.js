// A first visit: a connection, then a campaign.

import { api, session } from "../app/api.js";
import { control } from "../app/clock.js";
import { h, redraw } from "../app/dom.js";
import { icon } from "../ui/icons.js";
import { button, linkButton, pageHeader } from "../ui/parts.js";
import { editConnection } from "./connection-form.js";

function step({ title, text, done, mark, actions }, index, current) {
  return h(
    "li",
    { class: done && mark === "check" && "done", "aria-current": index === current && "step" },
    h("span.marker", done ? icon(mark) : index + 1),
    h("div", h("h2", title), h("p.muted", done || text)),
    h("div.row", index === current && actions),
  );
}

export async function welcome() {
  const list = h("ol.card.flush.first-steps");

  async function advance() {
    await draw();
    list.querySelector(".primary")?.focus();
  }

  async function useSimulator() {
    await api.post("connections", await control("/connection"));
    await advance();
  }

  async function draw() {
    const connections = await api.all("connections");
    const connection = connections.find((it) => it.last_check?.ok !== false) ?? connections[0];
    const hasFailed = connection?.last_check?.ok === false;
    const { rehearsal } = session.me;
    const steps = [
      {
        title: "Connect your phone company",
        text: rehearsal
          ? "A rehearsal dials a simulated carrier, so you need no account."
          : "Your account at Twilio, Telnyx, Plivo, Retell, Vapi or ElevenLabs, and the numbers to call from.",
        done:
          connection &&
          (hasFailed
            ? [
                `“${connection.connection_id}” is saved, but failed its check. `,
                h("a", { href: "#/connections" }, "Open connections"),
              ]
            : `“${connection.connection_id}” is connected.`),
        mark: hasFailed ? "warning" : "check",
        actions: [
          button("Add a connection", () => editConnection(null, advance), {
            kind: rehearsal ? "" : "primary",
          }),
          rehearsal && button("Use the simulator", useSimulator, { kind: "primary" }),
        ],
      },
      {
        title: "Run your first campaign",
        text: "Say what it is for, drop in your list, and hear the message yourself before anyone is rung.",
        actions: linkButton("New campaign", "campaigns/new", { kind: "primary" }),
      },
    ];
    const current = steps.findIndex((it) => !it.done);
    redraw(
      list,
      steps.map((it, index) => step(it, index, current)),
    );
  }

  await draw();
  return [pageHeader("Welcome to Ringback", { lead: "Two steps to your first call." }), list];
}
