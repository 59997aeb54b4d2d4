// One form for a person's details: to add them, to correct them, or to ring them again.

import { ApiError, api, nullIfMissing, send } from "../app/api.js";
import { now } from "../app/clock.js";
import { h } from "../app/dom.js";
import { formDialog } from "../ui/dialog.js";
import { checkbox, field } from "../ui/form.js";
import { among, phone } from "../ui/format.js";
import { toast } from "../ui/parts.js";
import { browserRegion, regionField } from "../ui/pickers.js";
import { spelledOut } from "../ui/words.js";
import { nameOf } from "./links.js";
import { nextCall } from "./standing.js";

const OWN_FIELDS = ["name", "phone_number", "timezone", "external_id"];

const timeColumnsOf = ({ config }) => [config.contacts.time_column ?? []].flat();

/** What the agent says must be given. Whatever else the list has may be. */
async function variablesOf(campaign) {
  const { campaign_id, agent_id, agent_version: version, config } = campaign;
  const [agent, { items }] = await Promise.all([
    agent_id && api.get(`agents/${agent_id}`, { version }),
    api.get(`campaigns/${campaign_id}/calls`, { limit: 1 }),
  ]);
  const texted = [...(config.follow_up_text?.text ?? "").matchAll(/\{([^{}|:]+)/g)].map((it) => it[1]);
  const [times, spoken] = [timeColumnsOf(campaign), agent?.required_variables ?? []];
  const all = [...Object.keys(items[0]?.variables ?? {}), ...spoken, ...texted, ...times];
  const timeTypes = times.length === 1 ? ["datetime-local"] : ["date", "time"];
  const variables = all
    .filter((name, index) => all.indexOf(among(all, name)) === index && !among(OWN_FIELDS, name))
    .map((name) => ({
      name,
      required: Boolean(among([...spoken, ...times], name)),
      type: timeTypes[times.indexOf(among(times, name))],
    }));
  return { variables, needsName: spoken.includes("name") };
}

function zoneField(person, campaign) {
  const zones = new Set([person.timezone, ...Intl.supportedValuesOf("timeZone")].filter(Boolean));
  const usual = campaign.config.time_window.recipient_local ? "Worked out from the number" : "The campaign’s";
  const choices = [["", usual], ...[...zones].map((it) => [it, it.replaceAll("_", " ")])];
  return field("timezone", "Time zone", { choices, value: person.timezone });
}

/** `save` gets the details as the API takes them. */
function detailsDialog(
  { campaign, person = {}, variables, needsName, keepsNumber, save, ...options },
  ...more
) {
  const { default_region, contacts, time_window } = campaign.config;
  const shown = variables.filter(({ name }) => !among([contacts.id_column ?? ""], name));
  const variableField = ({ name, type, ...rest }, index) =>
    field(`variable.${index}`, spelledOut(name), {
      type,
      hint: type && `In ${time_window.timezone}, or their own zone.`,
      ...rest,
    });

  async function saveDetails({ variable = {}, ...values }) {
    const typed = ({ type }, text) => (type ? text?.replace("T", " ") : text) ?? "";
    const given = Object.fromEntries(shown.map((it, index) => [it.name, typed(it, variable[index])]));
    const id = variables.find((it) => !shown.includes(it));
    if (id && values.external_id) given[id.name] = values.external_id;
    return save({ ...values, variables: given });
  }
  formDialog(
    { ...options, save: saveDetails },
    h(
      "div.columns",
      field("name", "Name", { value: person.name, required: needsName && !person.contact_id }),
      field("phone_number", "Phone number", {
        type: "tel",
        required: true,
        readonly: keepsNumber,
        value: person.phone_number && phone(person.phone_number),
      }),
      !person.contact_id &&
        field("external_id", contacts.id_column ?? "Your reference", {
          hint: "Needed only if people share a number.",
        }),
      shown.map(variableField),
    ),
    h(
      "details",
      h("summary", "Country and time zone"),
      h(
        "div.columns",
        regionField("default_region", default_region ?? browserRegion),
        zoneField(person, campaign),
      ),
    ),
    more,
  );
}

const ownVariables = (person) => Object.entries(person.variables).map(([name, value]) => ({ name, value }));

/** A person may be on the list and yet not be rung, as when their time has passed or their number is barred. */
async function tell(what, person, campaign) {
  const next = nextCall(person, campaign);
  const barred =
    next && (await api.get(`dnc/${encodeURIComponent(person.phone_number)}`).catch(nullIfMissing));
  if (barred) toast(`${what} They will not be rung: their number is on the do-not-call list.`, "bad");
  else if (next) toast(`${what} ${next}.`);
  else if (person.status === "expired") toast(`${what} They will not be rung: their time has passed.`, "bad");
  else toast(what);
}

export async function addPerson(campaign, onDone) {
  async function save(body) {
    const response = await send("POST", `campaigns/${campaign.campaign_id}/contacts`, { body });
    const person = await response.json();
    if (response.status === 201) return person;
    const text = `${nameOf(person)} is in this campaign already. Find them to correct them or ring them again.`;
    throw ApiError.inField(body.external_id ? "external_id" : "phone_number", text);
  }
  const done = (person) => Promise.all([tell(`${nameOf(person)} was added.`, person, campaign), onDone()]);
  detailsDialog(
    {
      title: `Add a person to ${campaign.name}`,
      submit: "Add",
      campaign,
      ...(await variablesOf(campaign)),
      save,
      onDone: done,
    },
    checkbox("urgent", "Ring them ahead of the others", false),
  );
}

export function correctPerson(person, campaign, onDone) {
  function save({ variables, ...details }) {
    // A time that is sent again is read again, and alone it may not show which of its numbers is the month.
    const changed = Object.entries(variables).filter(([name, value]) => value !== person.variables[name]);
    const body = { ...details, variables: Object.fromEntries(changed) };
    return api.patch(`campaigns/${campaign.campaign_id}/contacts/${person.contact_id}`, body);
  }
  const done = (corrected) => Promise.all([tell("Saved.", corrected, campaign), onDone()]);
  const ringsAgain = person.status === "failed" && campaign.status !== "completed" && !person.cancellation;
  detailsDialog(
    {
      title: `Correct ${nameOf(person)}`,
      submit: "Save",
      campaign,
      person,
      variables: ownVariables(person),
      save,
      onDone: done,
    },
    ringsAgain && h("p.muted", "If you change the number, they are rung again on the new one."),
  );
}

export function ringAgain(person, campaign, onDone) {
  const keepsDeadline = !timeColumnsOf(campaign).length && Date.parse(person.call_until) > now();
  const save = (details) =>
    api.post(`campaigns/${campaign.campaign_id}/contacts`, {
      ...details,
      variables: { ...person.variables, ...details.variables },
      external_id: person.external_id,
      call_until: keepsDeadline ? person.call_until : null,
      on_duplicate: "ring_again",
    });
  const done = (again) =>
    Promise.all([tell(`${nameOf(again)} is back on the list.`, again, campaign), onDone()]);
  // Someone with no id is known by their number, so another number would be another person.
  const keepsNumber = !person.external_id;
  detailsDialog(
    {
      title: `Ring ${nameOf(person)} again`,
      submit: "Ring again",
      campaign,
      person,
      keepsNumber,
      variables: ownVariables(person),
      save,
      onDone: done,
    },
    checkbox("urgent", "Ring them ahead of the others", true),
    h("p.muted", "They get a fresh set of tries, within the calling hours. Their history stays."),
  );
}
