// Files to and from the API and its bucket.

import { ApiError, api, send, sleep } from "../app/api.js";
import { h } from "../app/dom.js";
import { toast } from "./parts.js";

// Lambda takes 6 MB, and a body grows by a third on its way there.
export const LARGEST_DIRECT_UPLOAD = 4_000_000;
const LARGEST_FILE = 50 * 1024 * 1024;
const LONGEST_NAME = 200;
const KEEP_BLOB_MILLISECONDS = 60_000;

/** Waits out the 202s of a file that is still being built. */
export async function download(path, filename, query) {
  let response = await send("GET", path, { query });
  if (response.status === 202) toast("The file is being built. It will download when it is ready.");
  while (response.status === 202) {
    await sleep(1500);
    response = await send("GET", path, { query });
  }
  if (response.redirected) {
    // Too large to hold in memory. The bucket's link needs no key, so the browser can stream it to disk.
    await response.body.cancel();
    h("a", { href: response.url, download: filename }).click();
    return;
  }
  saveAs(await response.blob(), filename);
}

export function saveAs(blob, filename) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_BLOB_MILLISECONDS);
}

/** A row for each person, or with `rows: "attempt"` for each call. */
export function downloadReport(
  campaign,
  { run = campaign.run_number, rows = "contact", type = "xlsx" } = {},
) {
  const name = [campaign.name, campaign.run_number > 1 && `run ${run}`, rows === "attempt" && "every call"];
  return download(
    `campaigns/${campaign.campaign_id}/${rows}-report.${type}`,
    `${name.filter(Boolean).join(", ")}.${type}`,
    { run },
  );
}

/** Posts to a presigned form. `fetch` cannot tell how much has gone. */
function postToBucket({ url, fields }, file, onProgress) {
  const body = new FormData();
  for (const [name, value] of Object.entries(fields)) body.append(name, value);
  body.append("file", file);
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
    request.onloadend = () => {
      if (request.status >= 200 && request.status < 300) resolve();
      else reject(ApiError.inField("file", "The upload did not go through. Choose the file again."));
    };
    request.open("POST", url);
    request.send(body);
  });
}

/** Sends a list to the campaign at `path` by way of the bucket. `show(text, share)` is told how far it is. */
export async function uploadList(path, file, options, show) {
  if (file.size > LARGEST_FILE)
    throw ApiError.inField("file", "This is over 50 MB. Split it, and add each part.");
  show(`Uploading ${file.name}…`);
  const cohort = await api.post(`${path}/cohorts`, { ...options, name: file.name.slice(0, LONGEST_NAME) });
  await postToBucket(cohort.upload, file, (share) => show(`Uploading ${file.name}…`, share));
  return cohort;
}

/** Gives the upload once it has been read, or has failed. */
export async function whenRead(upload, show, signal) {
  let cohort = upload;
  while (cohort.status === "processing" && !signal?.aborted) {
    show("Reading the file…", cohort.progress);
    await sleep(1000);
    cohort = await api.get(`campaigns/${cohort.campaign_id}/cohorts/${cohort.cohort_id}`);
  }
  return cohort;
}

/** The first rows of a CSV file in UTF-8, as the API writes them. */
export function firstRows(text, most) {
  const rows = [[]];
  for (const [, quoted, plain, end] of text.matchAll(/(?:"((?:[^"]|"")*)"|([^,\r\n]*))(,|\r?\n)/g)) {
    rows.at(-1).push(quoted?.replaceAll('""', '"') ?? plain);
    if (end !== "," && rows.push([]) > most) break;
  }
  return rows.slice(0, -1);
}
