// How a person is named, linked to and rung, wherever they appear.

import { h } from "../app/dom.js";
import { phone } from "../ui/format.js";
import { icon } from "../ui/icons.js";

export const nameOf = (person) => person.name || phone(person.phone_number);

/** The address that escalation emails use too. */
export const pathOf = ({ campaign_id, contact_id, run_number }) =>
  `campaigns/${campaign_id}/contacts/${contact_id}?run=${run_number}`;

export const nameLink = (person) => h("a.strong", { href: `#/${pathOf(person)}` }, nameOf(person));

export const ringLink = ({ phone_number }, kind = "") =>
  h(
    "a",
    { href: `tel:${phone_number}`, class: `button ${kind}`, "aria-label": `Ring ${phone(phone_number)}` },
    icon("phone"),
    phone(phone_number),
  );

/** What tells them from a namesake. */
export const particularsOf = (person) =>
  [person.name && phone(person.phone_number), person.external_id].filter(Boolean).join(" · ");

/** A contact as `/calls` gives it does not say whose it is. */
export const inCampaign = ({ campaign_id, name, run_number }, contact, run) => ({
  ...contact,
  campaign_id,
  campaign_name: name,
  run_number: Number(run ?? run_number),
});
