// The line under a campaign's name: what it is doing, or what it waits for.

import { session } from "../app/api.js";
import { skipTo } from "../app/clock.js";
import { h } from "../app/dom.js";
import { dateTime, fromNow, withLabels } from "../ui/format.js";
import { button, notice } from "../ui/parts.js";
import { COMPLETION, HOLDUP, say } from "../ui/words.js";
import { pauseOf } from "./pause.js";
import { unfinishedOf } from "./progress.js";

// For these the API's own message is shown too, for whoever has to mend it.
const FAULTS = [
  "connection_resting",
  "queues_late",
  "functions_throttled",
  "requests_slow",
  "carrier_throttling",
  "carrier_unreachable",
  "registry_slow",
];
const WAITS_FOR_A_TIME = ["start_time", "outside_window", "nothing_due"];

function heldUp(campaign, { holdup, holdup_message, next_dial_at, ringing, in_progress }) {
  const [title, meaning] = HOLDUP[holdup];
  if (FAULTS.includes(holdup))
    return notice("warn", title, [meaning, h("span.hint", withLabels(holdup_message))]);
  if (next_dial_at) {
    const canSkip = session.me.rehearsal && session.canWrite;
    const skip = canSkip && button("Skip to the next call", () => skipTo(next_dial_at), { icon: "skip" });
    return notice("info", `${title} · next call ${fromNow(next_dial_at)}`, meaning, skip);
  }
  if (!unfinishedOf(campaign.stats) && holdup === "nothing_due")
    return notice("good", "No one is waiting", "Anyone you add is rung in their turn.");
  // Only the message tells this from the moment before a next call is known.
  const endsFirst =
    WAITS_FOR_A_TIME.includes(holdup) && holdup_message.includes("end_at") && !(ringing + in_progress);
  if (endsFirst) {
    const end = dateTime(campaign.end_at, campaign.config.time_window.timezone);
    return notice(
      "warn",
      "It ends before anyone else can be rung",
      `Its end time is ${end}. To ring those who are left, pause it and move that.`,
    );
  }
  return notice(holdup === "funds" ? "warn" : "info", title, meaning);
}

export function situation(campaign, activity) {
  if (campaign.status === "completed") {
    const when = dateTime(campaign.completed_at, campaign.config.time_window.timezone);
    return notice("good", `Finished ${when}`, `${say(COMPLETION, campaign.completion_reason)}.`);
  }
  if (campaign.status === "paused") {
    const { tone, why, cure, detail, link } = pauseOf(campaign);
    return notice(tone, why, [cure, detail && h("span.hint", detail)], link);
  }
  if (activity.holdup) return heldUp(campaign, activity);
  return (
    campaign.status === "running" && notice("good", "Calls are going out", "Nothing is holding it back.")
  );
}
