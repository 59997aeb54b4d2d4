// Adds a file to a campaign that has been started, without pausing it.

import { ApiError } from "../app/api.js";
import { fill, h } from "../app/dom.js";
import { formDialog, openDialog } from "../ui/dialog.js";
import { uploadList, whenRead } from "../ui/files.js";
import { choiceGroup, field } from "../ui/form.js";
import { count, number, people } from "../ui/format.js";
import { button, notice, toast } from "../ui/parts.js";
import { browserRegion, dropZone, regionField } from "../ui/pickers.js";
import { downloadLeftOut } from "./files.js";

const IF_LISTED = [
  ["skip", "Leave them as they are"],
  ["update", "Update those still to be rung"],
  ["ring_again", "Update them, and ring again"],
];

async function importFile(path, file, options, show) {
  if (!file) throw ApiError.inField("file", "Choose a file first.");
  return whenRead(await uploadList(path, file, options, show), show);
}

function report(cohort) {
  const { uploaded, updated, skipped, truncated, max_rows } = cohort;
  const added = `${people(uploaded)} added${updated ? `, and ${number(updated)} updated` : ""}`;
  if (!skipped && !truncated) return toast(`${added}.`);
  openDialog(
    added,
    truncated &&
      notice("warn", `Only the first ${number(max_rows)} rows were read`, "Add the rest as another file."),
    skipped > 0 &&
      notice(
        "warn",
        `${count(skipped, "row was", "rows were")} left out`,
        "A row is left out if it is in the campaign already, or cannot be used. The download gives each one’s reason.",
        button("Download them", () => downloadLeftOut(cohort), { icon: "download" }),
      ),
  );
}

export function addFile({ campaign_id, name, config }, onDone) {
  const path = `campaigns/${campaign_id}`;
  const progress = h("div.stack", { role: "status" });
  let file = null;

  const zone = dropZone(
    "Drop a file here, or choose one",
    "CSV or Excel, with the same columns as before",
    (chosen) => {
      file = chosen;
      zone.querySelector("strong").textContent = chosen.name;
    },
  );
  const show = (text, share) =>
    fill(progress, h("label.progress", text, h("progress", { value: share || null })));

  async function save(options) {
    const cohort = await importFile(path, file, options, show).finally(() => fill(progress));
    if (cohort.status !== "failed") return cohort;
    const kept = cohort.uploaded ? ` ${people(cohort.uploaded)} had been added by then.` : "";
    throw ApiError.inField("file", cohort.error + kept);
  }
  function done(cohort) {
    report(cohort);
    return onDone();
  }
  formDialog(
    { title: `Add a file to ${name}`, submit: "Add", save, onDone: done },
    zone,
    choiceGroup("on_duplicate", "People who are in the campaign already", IF_LISTED, "skip", "stack.tight"),
    h(
      "details",
      h("summary", "Country and phone column"),
      h(
        "div.columns",
        regionField("default_region", config.default_region ?? browserRegion),
        field("phone_column", "Phone column", {
          placeholder: config.contacts.phone_column ?? "Found by itself",
        }),
      ),
    ),
    progress,
  );
}
