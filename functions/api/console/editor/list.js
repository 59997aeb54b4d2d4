// Uploads a list of contacts, and shows what was read and what was refused.

import { ApiError, api, send } from "../app/api.js";
import { fill, h } from "../app/dom.js";
import { LARGEST_DIRECT_UPLOAD, download, firstRows, uploadList, whenRead } from "../ui/files.js";
import { count, number, people, phone, withLabels } from "../ui/format.js";
import { button, notice } from "../ui/parts.js";
import { table } from "../ui/table.js";
import { spelledOut } from "../ui/words.js";

const NAME_HEADING = /name$|^(patient|customer|client|contact|person|member)$/i;
const ROWS_SHOWN = 5;
const VARIABLES_SHOWN = 3;
const MOST_REFUSALS_FETCHED = 20_000;

function progressIn(place) {
  const [label, bar] = [h("span"), h("progress")];
  fill(place, h("label.progress", label, bar));
  return (text, share) => {
    if (label.textContent !== text) label.textContent = text;
    if (share) bar.value = share;
    else bar.removeAttribute("value");
  };
}

function sendFile({ path, campaign: { list_locked } }, file, options, show) {
  if (file.size > LARGEST_DIRECT_UPLOAD || list_locked)
    return uploadList(path, file, { ...options, replace: !list_locked }, show);
  show(`Uploading ${file.name}…`);
  return api.post(`${path}/upload`, file, { query: options });
}

/** Shows its progress in `place`, and gives the upload once the whole list is in. */
export async function importList(draft, file, options, place) {
  const show = progressIn(place);
  const cohort = await whenRead(await sendFile(draft, file, options, show), show, draft.signal);
  if (cohort.status === "failed") throw ApiError.inField("file", cohort.error);
  return cohort;
}

function sample(contacts) {
  const [first] = contacts;
  const variables = Object.keys(first.variables)
    .filter((it) => first.variables[it] !== first.name)
    .slice(0, VARIABLES_SHOWN);
  const columns = [
    ["Phone", (it) => phone(it.phone_number)],
    ["Name", (it) => it.name ?? "–"],
    ...variables.map((name) => [spelledOut(name), (it) => it.variables[name]]),
  ];
  return h("section.stack.tight", h("h3", "Some of what was read"), table(columns, contacts));
}

async function refusals(path, { cohort_id, skipped }) {
  const file = `${path}/cohorts/${cohort_id}/rejected.csv`;
  const text = skipped <= MOST_REFUSALS_FETCHED ? await (await send("GET", file)).text() : "";
  const [headings = [], ...rows] = firstRows(text, ROWS_SHOWN + 1);
  // An apostrophe with no partner is there to keep a spreadsheet from reading a formula.
  const reason = (row) => row.at(-1).replace(/^'(?!.*' )/, "");
  const named = headings.flatMap((it, index) => (NAME_HEADING.test(it) ? [index] : []));
  const columns = [
    ["Row", (row) => row[0]],
    ...(named.length ? [["Name", (row) => named.map((it) => row[it]).join(" ")]] : []),
    ["Why it was left out", (row) => withLabels(reason(row))],
  ];
  return h(
    "section.stack.tight",
    h(
      "div.row.apart",
      h("h3", `${count(skipped, "row")} left out`),
      button("Download rows left out", () => download(file, "Rows left out.csv"), {
        kind: "small",
        icon: "download",
      }),
    ),
    rows.length > 0 && table(columns, rows),
  );
}

export async function lastUpload({ path }) {
  return (await api.get(`${path}/cohorts`, { limit: 10 })).items.find((it) => it.status === "completed");
}

export async function listReview({ path, campaign }, cohort) {
  if (!campaign.stats.total_calls) return null;
  const contacts = await api.get(`${path}/calls`, { limit: ROWS_SHOWN });
  const [first] = contacts.items;
  const rows =
    cohort &&
    `The last file had ${count(cohort.total_rows, "row")}, and ${number(cohort.uploaded)} could be used.`;
  return [
    notice("good", `${people(campaign.stats.total_calls)} on the list`, rows),
    cohort?.truncated && notice("warn", `Rows after the first ${number(cohort.max_rows)} were left out`),
    first && sample(contacts.items),
    cohort?.skipped > 0 && (await refusals(path, cohort)),
  ];
}
