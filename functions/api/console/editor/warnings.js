// What is amiss with a campaign that is about to start. Each warning is `{title, text, action}`.

import { api, nullIfMissing } from "../app/api.js";
import { withLabels } from "../ui/format.js";
import { button, linkButton } from "../ui/parts.js";

const RULE_WARNINGS = {
  time_runs_out: "Time runs out",
  own_times_run_out: "Some people’s time passes before they are reached",
  night_calls: "Some would be rung at night",
  concurrency_bound: "Slower than you asked",
  connection_bound: "The carrier’s rate is the limit",
  cap_bound: "A cap delays some retries",
  cannot_be_rung: "Some cannot be rung",
  callbacks_off: "A key offers a callback that will not be made",
  transfer_not_escalated: "No one would hear of a failed transfer",
  expiry_not_escalated: "Some could be left out without your knowing",
  email_not_set_up: "Emails cannot be sent yet",
  funds_run_out: "The wallet runs out",
};
const MESSAGE_WARNINGS = {
  unknown_variable: "The message needs a column that the list lacks",
  blank_variable: "Some will hear a gap in the message",
  opt_out_not_wired: "A key does not stop calls, though it sounds as if it does",
  reply_opts_out: "A reply by text also stops all calls",
};

export function settingWarnings(forecast, draft) {
  const change = (step) => button(`Change the ${step}`, () => draft.open(step), { kind: "small" });
  return forecast.warnings.map(({ code, message }) => ({
    title: MESSAGE_WARNINGS[code] ?? RULE_WARNINGS[code],
    text: withLabels(message),
    action:
      code === "funds_run_out"
        ? linkButton("Open the wallet", "wallet", { kind: "small" })
        : change(code in MESSAGE_WARNINGS ? "message" : "rules"),
  }));
}

export async function connectionWarnings({ connections: shares }) {
  const read = (share) => api.get(`connections/${share.connection_id}`).catch(nullIfMissing);
  const failed = (await Promise.all(shares.map(read))).filter((it) => it?.last_check?.ok === false);
  return failed.map(({ connection_id: id, last_check: { checks } }) => ({
    title: `The connection “${id}” failed its last check`,
    text: withLabels(checks.find((it) => !it.ok).message),
    action: linkButton("Open connections", "connections", { kind: "small" }),
  }));
}
