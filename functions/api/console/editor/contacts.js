// The first step: what the campaign is for, who is rung, and from where.

import { ApiError, api } from "../app/api.js";
import { fill, h } from "../app/dom.js";
import { attempt, checkbox, field, form, submitButton, valuesOf } from "../ui/form.js";
import { browserZone } from "../ui/format.js";
import { card } from "../ui/parts.js";
import { dropZone, regionField } from "../ui/pickers.js";
import { columnFields, columnSettings, columnsOf, glanceAt, readsAlike, settledBy } from "./columns.js";
import { columns, folded } from "./controls.js";
import { importList, lastUpload, listReview } from "./list.js";
import { keepRecipe, recipeConfig, recipeFields, recipeOf } from "./recipes.js";
import { shareFields, sharesOf } from "./shares.js";

const READING = { sheet: "Sheet", encoding: "Encoding", separator: "Separator" };

/** What a new campaign has, under whatever its recipe and the form say. */
const withDefaults = ({ time_window, escalation, ...config }) => ({
  campaign_mode: "multi_day",
  time_window: { timezone: browserZone, ...time_window },
  escalation: { on_expiry: true, ...escalation },
  ...config,
});

export default async function contactsStep(draft) {
  const connections = await api.all("connections");
  const { campaign } = draft;
  const isLocked = campaign?.list_locked;
  const review = h("div.stack", { "aria-live": "polite" });
  const menus = h("div.stack", { hidden: !campaign });
  let lastFile = null;

  async function saveSettings(values) {
    const { name, recipe, caller } = values;
    const before = draft.campaign;
    const isNewRecipe = recipe && recipe !== recipeOf(before).recipe;
    const config = {
      ...(isNewRecipe && recipeConfig(recipe)),
      ...values.config,
      contacts: columnSettings(values),
    };
    if (config.contacts.time_column) config.time_window = { ...config.time_window, timezone: values.zone };
    const shares = await sharesOf(values, connections);
    await draft.save({ name, connections: shares, config: before ? config : withDefaults(config) });
    if (recipe) keepRecipe(draft.campaign, { recipe, caller });
  }

  function save(values) {
    const { stats, importing, config } = draft.campaign ?? {};
    const hasList = stats?.total_calls || importing;
    if (!hasList && !values.config.keep_open && !draft.campaign) throw noList();
    if (values.recipe && values.recipe !== "own" && !values.caller)
      throw ApiError.inField("caller", "People need to hear who is ringing them.");
    const isOtherZone = config?.contacts.time_column && values.zone !== config.time_window.timezone;
    if (hasList && !isLocked && (isOtherZone || !readsAlike(config.contacts, columnSettings(values))))
      throw ApiError.inField("file", "Choose the file again, so that it is read with these columns.");
    return saveSettings(values);
  }
  const noList = () => ApiError.inField("file", "Add a list of people to ring.");

  function showMenus(saved, zone, headings) {
    const focused = menus.contains(document.activeElement) && document.activeElement.name;
    fill(menus, columnFields(saved, zone, headings));
    if (focused) node.elements[focused].focus();
  }

  /** Gives the last upload that was read. */
  async function showReview() {
    if (!draft.campaign) return null;
    const cohort = await lastUpload(draft);
    fill(review, await listReview(draft, cohort));
    return cohort;
  }

  /** Says whether it could. If not, the columns are known once the file has been read. */
  async function offerColumns(file) {
    const values = valuesOf(node);
    const saved = columnSettings(values);
    const glance = await glanceAt(file, { ...values.reading, phone_column: saved.phone_column });
    showMenus(glance ? settledBy(glance, saved) : saved, values.zone, glance?.columns);
    menus.hidden = false;
    if (glance && !glance.phone_column)
      throw ApiError.inField("config.contacts.phone_column", "Choose the column with the numbers to ring.");
    return Boolean(glance);
  }

  async function read(file) {
    const hasMenus = await offerColumns(file);
    const values = valuesOf(node);
    const before = draft.campaign?.config.contacts;
    await saveSettings(values);
    try {
      const cohort = await importList(draft, file, values.reading, review);
      if (!hasMenus) showMenus(columnSettings(valuesOf(node)), values.zone, columnsOf(cohort));
      if (isLocked) lastFile = null;
      draft.isUnsaved = false;
    } catch (error) {
      // The list is as it was, so the settings must go on saying how that list was read.
      if (before) await draft.save({ config: { contacts: before } });
      throw error;
    } finally {
      await draft.reload().finally(showReview);
    }
  }

  // One reading at a time, so that a menu changed during one is not passed over.
  let reading = Promise.resolve();
  function upload(file) {
    lastFile = file;
    node.elements.name.value ||= file.name.replace(/\.\w+$/, "");
    reading = reading.then(() => attempt(node, () => read(file)));
  }

  async function onward(values) {
    await save(values);
    const { stats, importing, config } = draft.campaign;
    if (!stats.total_calls && !importing && !config.keep_open) throw noList();
    draft.open("message");
  }

  // The file is read again when how to read it changes, unless it has gone into a list that cannot be replaced.
  const onchange = () => lastFile && upload(lastFile);
  const lead = isLocked
    ? "The campaign has been started, so a file adds to its list."
    : campaign?.stats.total_calls > 0 && "A new file replaces the list.";
  const node = form(
    onward,
    card(
      "Campaign",
      {},
      !campaign?.agent_id && recipeFields(campaign),
      columns(
        field("name", "Campaign name", {
          required: true,
          value: campaign?.name,
          placeholder: "April reminders",
        }),
      ),
      shareFields(campaign, connections),
    ),
    card(
      "People",
      { lead },
      dropZone(
        "Drop a file here, or choose one",
        "CSV or Excel with a column of phone numbers, up to 50 MB",
        upload,
      ),
      h(
        "div.stack",
        { onchange },
        menus,
        columns(regionField("config.default_region", campaign?.config.default_region)),
        folded(
          "How the file is read",
          columns(
            Object.entries(READING).map(([name, label]) =>
              field(`reading.${name}`, label, { placeholder: "Found by itself" }),
            ),
          ),
        ),
      ),
      checkbox(
        "config.keep_open",
        "Keep it open for people added later",
        campaign?.config.keep_open,
        "It can start with no one, and runs until you stop it.",
      ),
      review,
    ),
    h("div.row.end", submitButton("Continue")),
  );
  const zone = campaign?.config.time_window.timezone ?? browserZone;
  showMenus(campaign?.config.contacts ?? {}, zone, columnsOf(await showReview()));
  return { node, save };
}
