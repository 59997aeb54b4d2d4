// What the carrier says of a connection, and the addresses to give the carrier.

import { api, session } from "../app/api.js";
import { fill, h } from "../app/dom.js";
import { openDialog } from "../ui/dialog.js";
import { dateTime, withLabels } from "../ui/format.js";
import { button, copyable, notice } from "../ui/parts.js";
import { spelledOut } from "../ui/words.js";

const ADDRESSES = {
  inbound_sms_url: ["Incoming texts", "So that replies arrive, and STOP joins the do-not-call list."],
  inbound_voice_url: ["Incoming calls", "So that those who ring back are answered."],
  results_webhook_url: ["Results of calls", "So that Ringback learns at once how each call went."],
};

const findings = ({ checks, checked_at }) => [
  checks?.map((it) => notice(it.ok ? "good" : "bad", spelledOut(it.name), withLabels(it.message))),
  h("p.hint", `Checked ${dateTime(checked_at)}. A check rings no one.`),
];

/** With `checksNow`, it asks the carrier as it opens. `onChecked` is called after each check. */
export function showSetup(connection, { checksNow, onChecked } = {}) {
  const { connection_id: id, last_check: last } = connection;
  const result = h(
    "div.stack.tight",
    { role: "status" },
    last ? findings(last) : h("p.muted", "Not checked yet."),
  );
  async function check() {
    fill(result, h("p.muted", "Asking the carrier…"));
    const failed = (error) => notice("warn", "The check could not be made", error.message);
    fill(result, await api.post(`connections/${id}/check`).then(findings, failed));
    await onChecked?.();
  }
  const addresses = Object.entries(ADDRESSES)
    .filter(([name]) => connection[name])
    .map(([name, [title, why]]) =>
      h(
        "div.field",
        h("strong", title),
        h("p.hint", why),
        copyable(connection[name], `the address for ${title}`),
      ),
    );
  const again = session.canWrite && button("Check now", check, { kind: "small" });
  openDialog(
    `Set up ${id}`,
    h("div.row.apart", h("h3", "Does it work?"), again),
    result,
    addresses.length > 0 && [h("h3", "Paste these in at your carrier"), addresses],
  );
  if (checksNow) again.click();
}
