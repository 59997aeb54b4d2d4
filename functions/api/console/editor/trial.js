// The message as the first people will hear it, and a call to your own phone to try it.

import { api, sleep } from "../app/api.js";
import { fill, h } from "../app/dom.js";
import { field, form, submitButton } from "../ui/form.js";
import { phone } from "../ui/format.js";
import { card, notice } from "../ui/parts.js";
import { ANSWER, OUTCOME, REASON, say } from "../ui/words.js";
import { readNumbers } from "./controls.js";

const POLL_MILLISECONDS = 1500;

function howItWent({ to, outcome, reason, disposition }) {
  if (!outcome && !reason)
    return notice("info", `Ringing ${phone(to)}…`, "Pick up, and try one of the keys.");
  const title = `Test call: ${outcome ? say(OUTCOME, outcome) : say(REASON, reason)}`;
  const answer = disposition && `Your answer: ${say(ANSWER, disposition)}`;
  return notice(outcome === "answered" ? "good" : "warn", title, answer);
}

function trialForm({ path, campaign, signal }) {
  const result = h("div", { role: "status" });
  let latest;

  async function follow(call) {
    latest = call.test_call_id;
    for (let now = call; latest === call.test_call_id && !signal.aborted; ) {
      fill(result, howItWent(now));
      if (now.outcome || now.reason) return;
      await sleep(POLL_MILLISECONDS);
      now = await api.get(`${path}/test-call/${call.test_call_id}`);
    }
  }
  async function ring(values, once) {
    const [to] = await readNumbers("to", [values.to], campaign.config.default_region);
    const call = await api.post(`${path}/test-call`, { to }, { once });
    follow(call).catch((error) => fill(result, notice("warn", "How it went is not known", error.message)));
  }
  return form(
    ring,
    field("to", "Your phone number", {
      type: "tel",
      required: true,
      hint: "It rings at once, whatever the hour, and counts in no figures. The key that stops calls would stop them for your number.",
    }),
    h("div.row", submitButton("Ring me first", "secondary")),
    result,
  );
}

export async function trial(draft) {
  if (!draft.campaign.agent_id) return null;
  const { contacts } = await api.post(`${draft.path}/preview`, { limit: 1 }).catch((error) => {
    if (error.status !== 409) throw error;
    return { contacts: [] };
  });
  const [first] = contacts;
  const heard = (caption, words) => words && h("figure.heard", h("figcaption", caption), h("p", words));
  return h(
    "div.split",
    card(
      "The message",
      { lead: "As the first person on the list will hear it" },
      heard("When they pick up", first?.say) ||
        h("p.muted", "There are no words to show. Ring yourself to hear it."),
      heard("On their voicemail", first?.voicemail_message),
    ),
    card("Try it", {}, trialForm(draft)),
  );
}
