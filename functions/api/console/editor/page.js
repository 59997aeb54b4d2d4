// Creates or edits a campaign in four steps. The draft is saved on leaving each, so it can be reopened.
// A step gives `{node, save}`; `node` is a form if it has anything to save.

import { ApiError, api, session } from "../app/api.js";
import { h } from "../app/dom.js";
import { go, relabel } from "../app/router.js";
import { attempt, valuesOf } from "../ui/form.js";
import { button, pageHeader, stateBadge } from "../ui/parts.js";
import { guardPage } from "../ui/unsaved.js";
import { CAMPAIGN_STATUS } from "../ui/words.js";

const STEPS = { contacts: "People", message: "Message", rules: "Rules", forecast: "Review" };
const EDITABLE = ["draft", "scheduled", "paused"];

class Draft {
  #once = crypto.randomUUID();
  isUnsaved = false;

  constructor(campaign, signal) {
    Object.assign(this, { campaign, signal });
  }

  get path() {
    return `campaigns/${this.campaign.campaign_id}`;
  }

  async save(settings) {
    const isNew = !this.campaign;
    this.campaign = await (isNew
      ? api.post("campaigns", settings, { once: this.#once })
      : api.patch(this.path, settings));
    if (isNew && !this.signal.aborted) relabel(`${this.path}/edit/contacts`);
  }

  async reload() {
    this.campaign = await api.get(this.path);
  }

  /** To a step, or with none to the campaign's own page. */
  open(step) {
    this.isUnsaved = false;
    if (!this.signal.aborted) go(step ? `${this.path}/edit/${step}` : this.path);
  }
}

export default async function editorPage({ id, step = "contacts", signal }) {
  if (!session.canWrite)
    throw new ApiError("Your key can only read. Ask an admin to make this change.", { status: 403 });
  const campaign = id ? await api.get(`campaigns/${id}`) : null;
  if (campaign && !EDITABLE.includes(campaign.status)) {
    location.replace(`#/campaigns/${id}`);
    return pageHeader(campaign.name);
  }
  const draft = new Draft(campaign, signal);
  const { node, save } = await (await import(`./${step}.js`)).default(draft);
  node.addEventListener("input", () => {
    draft.isUnsaved = Boolean(save);
  });
  guardPage(signal, () => draft.isUnsaved);

  async function saveAndOpen(next) {
    if (!save || (await attempt(node, () => save(valuesOf(node))))) draft.open(next);
  }
  const stepButton = ([name, label], index) =>
    h(
      "li",
      h(
        "button",
        { type: "button", "aria-current": name === step && "step", onclick: () => saveAndOpen(name) },
        h("span.marker", index + 1),
        h("span.step-name", label),
      ),
    );
  return [
    pageHeader(campaign?.name ?? "New campaign", {
      above: { path: "campaigns", label: "Campaigns" },
      beside: campaign && stateBadge(CAMPAIGN_STATUS, campaign.status),
      actions: button(save ? "Save and close" : "Close", () => saveAndOpen()),
    }),
    h("ol.steps", { "aria-label": "Steps" }, Object.entries(STEPS).map(stepButton)),
    node,
  ];
}
