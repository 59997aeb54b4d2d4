import { api } from "../app/api.js";
import { poll } from "../app/clock.js";
import { h } from "../app/dom.js";
import { relabel } from "../app/router.js";
import { inCampaign, nameLink, particularsOf } from "../person/links.js";
import { nextCall, reasonOf, standing } from "../person/standing.js";
import { field, form, submitButton, valuesOf } from "../ui/form.js";
import { dateTime } from "../ui/format.js";
import { emptyState, twoLines } from "../ui/parts.js";
import { pagedList } from "../ui/table.js";
import { CONTACT_STATUS, OUTCOME, say } from "../ui/words.js";
import { answersOf, NO_ANSWER } from "./progress.js";

const CALLBACKS = [
  ["true", "Asked for"],
  ["false", "None"],
];

function filterForm({ run_number, stats }, query, apply) {
  const onchange = ({ target }) => target.form.requestSubmit();
  const menu = (name, label, choices, any = "Any") =>
    field(name, label, { choices: [["", any], ...choices], value: query.get(name), onchange });
  const runs = Array.from({ length: run_number - 1 }, (_, index) => [`${index + 1}`, `Run ${index + 1}`]);
  const answers = answersOf(stats)
    .filter((it) => it.filter)
    .map((it) => [it.filter.disposition, it.label]);
  return form(
    apply,
    h(
      "div.filters",
      field("q", "Name or number", { type: "search", value: query.get("q"), maxlength: 100 }),
      menu("status", "Status", Object.entries(CONTACT_STATUS)),
      answers.length > 0 && menu("disposition", "Answer", [...answers, [NO_ANSWER, "None given"]]),
      menu("callback", "Callback", CALLBACKS),
      runs.length > 0 && menu("run", "Run", runs, "The latest"),
      field("date", "Rung on", { type: "date", value: query.get("date") }),
      submitButton("Filter", "plain"),
    ),
  );
}

export default async function contactsTab({ campaign: first, query, signal }) {
  const path = `campaigns/${first.campaign_id}`;
  const filterControls = filterForm(first, query, apply);
  let [campaign, filters] = [first, valuesOf(filterControls)];
  const isFiltered = () => Object.entries(filters).some(([name, value]) => value && name !== "run");

  function lastCall({ attempts }) {
    const last = attempts.at(-1);
    if (!last) return "–";
    return twoLines(
      last.outcome ? say(OUTCOME, last.outcome) : "Under way",
      dateTime(last.attempted_at, campaign.config.time_window.timezone),
    );
  }
  const list = pagedList({
    load: (cursor) => api.get(`${path}/calls`, { ...filters, cursor, limit: 50 }),
    columns: [
      ["Person", (it) => twoLines(nameLink(inCampaign(campaign, it, filters.run)), particularsOf(it))],
      ["Status", (it) => twoLines(standing(it), nextCall(it, campaign) ?? reasonOf(it))],
      ["Last call", lastCall],
      ["Calls", (it) => it.attempts_made, "number"],
    ],
    keyOf: (it) => it.contact_id,
    empty() {
      if (!campaign.stats.total_calls)
        return emptyState(
          "people",
          "No one is on the list yet",
          "They will show here once they have been added.",
        );
      return isFiltered()
        ? emptyState("search", "No one matches", "Try fewer filters.")
        : emptyState("people", "No one to show", "People who have been erased are counted, but not listed.");
    },
  });
  await list.reset();
  // A filter may search much of the list, which is too dear to repeat unasked.
  poll(
    signal,
    () => 5,
    () => !isFiltered() && list.poll(),
  );

  async function apply(values) {
    const before = filters;
    filters = values;
    await list.reset().catch((error) => {
      filters = before;
      throw error;
    });
    // So that coming back from a person's page finds the same list.
    if (!signal.aborted)
      relabel(`${path}/contacts?${new URLSearchParams(Object.entries(values).filter(([, it]) => it))}`);
  }
  return {
    node: h("div.page", filterControls, list.node),
    update(latest) {
      campaign = latest;
    },
  };
}
