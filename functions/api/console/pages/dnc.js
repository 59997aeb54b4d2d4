import { ApiError, api, nullIfMissing, session } from "../app/api.js";
import { h } from "../app/dom.js";
import { confirmDialog, formDialog, openDialog } from "../ui/dialog.js";
import { LARGEST_DIRECT_UPLOAD, saveAs } from "../ui/files.js";
import { attempt, field, form, submitButton, valuesOf } from "../ui/form.js";
import { count, dateTime, number, phone } from "../ui/format.js";
import { button, emptyState, pageHeader, toast } from "../ui/parts.js";
import { browserRegion, dropZone, regionField } from "../ui/pickers.js";
import { pagedList, table } from "../ui/table.js";
import { DNC_SOURCE, say } from "../ui/words.js";

const MOST_REFUSALS_SHOWN = 50;

function report({ added, already_listed, skipped, rejected }) {
  const text = `${count(added, "number")} added${already_listed ? `, ${number(already_listed)} already listed` : ""}.`;
  if (!skipped) return toast(text);
  openDialog(
    `${count(skipped, "row")} refused`,
    h("p", text),
    table(
      [
        ["Row", (it) => it.row],
        ["Reason", (it) => it.reason],
      ],
      rejected.slice(0, MOST_REFUSALS_SHOWN),
    ),
  );
}

function addNumbers(onDone) {
  formDialog(
    { title: "Add numbers", submit: "Add", save: (values) => api.post("dnc", values), onDone },
    field("phone_numbers", "Numbers", {
      rows: 5,
      many: true,
      required: true,
      hint: "One on each line, written any way.",
    }),
    regionField("default_region"),
  );
}

function importFile(onDone) {
  async function upload(file) {
    if (file.size > LARGEST_DIRECT_UPLOAD)
      throw ApiError.inField("file", "This is over 4 MB. Send it in parts.");
    const result = await api.post("dnc", file, { query: valuesOf(options) });
    dialog.close();
    await onDone(result);
  }
  const options = form(
    () => {},
    h(
      "div.columns",
      regionField("default_region"),
      field("phone_column", "Phone column", { placeholder: "Found by itself" }),
    ),
    dropZone("Drop a file here, or choose one", "CSV or Excel, up to 100,000 rows", (file) =>
      attempt(options, () => upload(file)),
    ),
  );
  const dialog = openDialog("Import numbers", options);
}

/** The same file as `ringback export-dnc` writes, which any workspace can import. */
async function exportList() {
  const columns = ["phone_number", "source", "added_at"];
  const rows = (await api.all("dnc")).map((entry) =>
    columns.map((name) => `"${entry[name].replaceAll('"', '""')}"`),
  );
  saveAs(new Blob([columns, ...rows].map((row) => `${row.join(",")}\r\n`)), "Do-not-call list.csv");
}

export default async function dncPage() {
  let sought = null;

  async function lookUp() {
    const path = `dnc/${encodeURIComponent(sought)}`;
    const entry = await api.get(path, { default_region: browserRegion }).catch(nullIfMissing);
    return { items: entry ? [entry] : [] };
  }

  const remove = ({ phone_number }) =>
    confirmDialog({
      title: `Take ${phone(phone_number)} off the list?`,
      text: "Campaigns and scheduled calls will be able to ring it again.",
      submit: "Remove",
      save: () => api.delete(`dnc/${encodeURIComponent(phone_number)}`),
      onDone: list.refresh,
    });
  const removeButton = (it) =>
    button("Remove", () => remove(it), { kind: "small", "aria-label": `Remove ${phone(it.phone_number)}` });
  const list = pagedList({
    load: (cursor) => (sought ? lookUp() : api.get("dnc", { cursor })),
    columns: [
      ["Number", (it) => h("strong", phone(it.phone_number))],
      ["How it came", (it) => say(DNC_SOURCE, it.source)],
      ["Added", (it) => dateTime(it.added_at)],
      session.canWrite && ["Actions", removeButton, "actions"],
    ],
    keyOf: (it) => it.phone_number,
    empty: () =>
      sought
        ? emptyState("search", "Not on the list", `${sought} may be rung.`)
        : emptyState(
            "dnc",
            "No one is on the list",
            "Anyone who opts out on a call, or texts STOP, joins it at once.",
          ),
  });
  await list.reset();

  function search(values) {
    sought = values.number;
    return list.reset();
  }
  const searchForm = form(
    search,
    h(
      "div.filters",
      field("number", "Look up a number", { type: "search" }),
      submitButton("Look up", "plain"),
    ),
  );

  async function onDone(result) {
    searchForm.reset();
    await search({ number: null });
    report(result);
  }
  const changes = session.canWrite && [
    button("Import a file", () => importFile(onDone), { icon: "upload" }),
    button("Add numbers", () => addNumbers(onDone), { kind: "primary", icon: "plus" }),
  ];
  const actions = [button("Download", exportList, { icon: "download" }), changes];
  return [
    pageHeader("Do-not-call list", { lead: "Ringback never rings or texts these numbers.", actions }),
    searchForm,
    list.node,
  ];
}
