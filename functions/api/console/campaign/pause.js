// Why a campaign is paused, and the way to its cure.

import { session } from "../app/api.js";
import { withLabels } from "../ui/format.js";
import { linkButton } from "../ui/parts.js";
import { PAUSE } from "../ui/words.js";

// Ringback's own remark on these adds nothing to their words.
const SPEAK_FOR_THEMSELVES = ["manual", "day_ended", "no_funds"];
const CONNECTIONS = ["Open connections", "connections"];

export function pauseOf({ campaign_id, pause_reason, pause_detail }) {
  const reason = pause_reason ?? "manual";
  const [why, cure] = PAUSE[reason];
  const place = {
    no_funds: ["Open the wallet", "wallet"],
    carrier_failing: CONNECTIONS,
    bad_credentials: CONNECTIONS,
    carrier_misconfigured: CONNECTIONS,
    agent_not_reporting: ["Open agents", "agents"],
    setup_changed: ["Edit the campaign", `campaigns/${campaign_id}/edit/contacts`],
  }[reason];
  return {
    tone: reason === "manual" ? "info" : "warn",
    why,
    cure,
    detail: !SPEAK_FOR_THEMSELVES.includes(reason) && pause_detail && withLabels(pause_detail),
    link: session.canWrite && place && linkButton(...place),
  };
}
