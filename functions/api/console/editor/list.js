// Uploads a list of contacts, and shows what was read and what was refused.

import { ApiError, api, send, sleep } from "../app/api.js";
import { fill, h } from "../app/dom.js";
import { LARGEST_DIRECT_UPLOAD, download, firstRows, postToBucket } from "../ui/files.js";
import { count, number, people, phone, withLabels } from "../ui/format.js";
import { button, notice } from "../ui/parts.js";
import { table } from "../ui/table.js";
import { spelledOut } from "../ui/words.js";

const LARGEST_FILE = 50 * 1024 * 1024;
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

async function sendFile({ path, campaign }, file, options, show) {
  if (file.size > LARGEST_FILE)
    throw ApiError.inField("file", "This is over 50 MB. Split it, and add each part.");
  show(`Uploading ${file.name}…`);
  if (file.size <= LARGEST_DIRECT_UPLOAD && !campaign.list_locked) {
    return api.post(`${path}/upload`, file, { query: options });
  }
  const cohort = await api.post(`${path}/cohorts`, { ...options, replace: !campaign.list_locked });
  await postToBucket(cohort.upload, file, (share) => show(`Uploading ${file.name}…`, share));
  return cohort;
}

/** Shows its progress in `place`, until the whole list is in. */
export async function importList(draft, file, options, place) {
  const show = progressIn(place);
  let cohort = await sendFile(draft, file, options, show).catch((error) => {
    error.fields = error.fields.map((it) => ({ ...it, message: withLabels(it.message) }));
    throw error;
  });
  while (cohort.status === "processing" && !draft.signal.aborted) {
    show(`Reading ${file.name}…`, cohort.progress);
    await sleep(1000);
    cohort = await api.get(`${draft.path}/cohorts/${cohort.cohort_id}`);
  }
  if (cohort.status === "failed") throw ApiError.inField("file", withLabels(cohort.error));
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
  // The apostrophe is there to keep a spreadsheet from reading a formula.
  const reason = (row) => row.at(-1).replace(/^'/, "");
  const named = headings.flatMap((it, index) => (NAME_HEADING.test(it) ? [index] : []));
  const columns = [
    ["Row", (row) => row[0]],
    ...(named.length ? [["Name", (row) => named.map((it) => row[it]).join(" ")]] : []),
    ["Why it was refused", (row) => withLabels(reason(row))],
  ];
  return h(
    "section.stack.tight",
    h(
      "div.row.apart",
      h("h3", `${count(skipped, "row")} refused`),
      button("Download refused rows", () => download(file, "refused.csv"), {
        kind: "small",
        icon: "download",
      }),
    ),
    rows.length > 0 && table(columns, rows),
  );
}

export async function listReview({ path, campaign }) {
  if (!campaign.stats.total_calls) return null;
  const [contacts, cohorts] = await Promise.all([
    api.get(`${path}/calls`, { limit: ROWS_SHOWN }),
    api.get(`${path}/cohorts`, { limit: 10 }),
  ]);
  const cohort = cohorts.items.find((it) => it.status === "completed");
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
