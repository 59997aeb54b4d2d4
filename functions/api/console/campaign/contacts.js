import { api } from "../app/api.js";
import { now, poll } from "../app/clock.js";
import { h } from "../app/dom.js";
import { field, form, submitButton } from "../ui/form.js";
import { dateTime, fromNow, words } from "../ui/format.js";
import { button, emptyState, twoLines, stateBadge } from "../ui/parts.js";
import { CONTACT_STATUS } from "../ui/words.js";
import { pagedList } from "../ui/table.js";
import { showTimeline } from "./timeline.js";

const STATUSES = [
  "pending",
  "dialling",
  "in_progress",
  "retry_scheduled",
  "callback_scheduled",
  "completed",
  "failed",
  "suppressed",
  "manual_stopped",
  "expired",
];

function nextDial({ next_attempt_at: at }) {
  if (!at) return "–";
  return Date.parse(at) - now() < 1000 ? "In line" : `Dial ${fromNow(at)}`;
}

function filterForm({ run_number }, run, apply) {
  const onchange = ({ target }) => target.form.requestSubmit();
  const runs = Array.from({ length: run_number }, (_, index) => [`${index + 1}`, `Run ${index + 1}`]);
  return form(
    apply,
    h(
      "div.filters",
      field("status", "Status", {
        choices: [["", "Any"], ...STATUSES.map((it) => [it, words(it)])],
        onchange,
      }),
      field("callback", "Callback", {
        choices: [
          ["", "Any"],
          ["true", "Asked for"],
          ["false", "None"],
        ],
        onchange,
      }),
      run_number > 1 && field("run", "Run", { choices: runs, value: run ?? `${run_number}`, onchange }),
      field("date", "Dialled on", { type: "date" }),
      field("phone", "Phone number", { type: "search" }),
      submitButton("Filter", "plain"),
    ),
  );
}

export default async function contactsTab({ campaign, query, signal }) {
  const zone = campaign.config.time_window.timezone;
  let filters = { run: query.get("run") };

  const who = (it) =>
    twoLines(
      button(it.name || it.phone_number, () => showTimeline(it, zone), { kind: "link" }),
      it.name && it.phone_number,
    );
  const lastDial = ({ attempts }) => {
    const last = attempts.at(-1);
    return last ? twoLines(words(last.outcome ?? "in_progress"), dateTime(last.attempted_at, zone)) : "–";
  };
  const next = (it) => twoLines(nextDial(it), it.reason && words(it.reason));
  const list = pagedList({
    load: (cursor) => api.get(`campaigns/${campaign.campaign_id}/calls`, { ...filters, cursor, limit: 50 }),
    columns: [
      ["Contact", who],
      ["Status", (it) => stateBadge(CONTACT_STATUS, it.status)],
      ["Last dial", lastDial],
      ["Next, and why", next],
      ["Dials", (it) => it.attempts.length, "number"],
    ],
    keyOf: (it) => it.contact_id,
    empty: () =>
      campaign.stats.total_calls
        ? emptyState("search", "No one matches", "Try fewer filters. A phone number must be whole.")
        : emptyState("upload", "No contacts yet", "They will show here once a list has been uploaded."),
  });
  await list.reset();
  // A filter may search much of the list, which is too dear to repeat unasked.
  poll(
    signal,
    () => 5,
    () => !(filters.status || filters.date || filters.callback) && list.poll(),
  );

  async function apply(values) {
    const before = filters;
    filters = values;
    await list.reset().catch((error) => {
      filters = before;
      throw error;
    });
  }
  return { node: h("div.page", filterForm(campaign, filters.run, apply), list.node) };
}
