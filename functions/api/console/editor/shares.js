// The connections that a campaign calls through, and the share of its calls that each takes.

import { choiceGroup, field } from "../ui/form.js";
import { count, phone } from "../ui/format.js";
import { linkButton, notice } from "../ui/parts.js";
import { carrierName } from "./carriers.js";
import { columns, folded, numberField, readNumbers } from "./controls.js";

export function shareFields(campaign, connections) {
  if (!connections.length)
    return notice("warn", "There is no connection yet", null, linkButton("Add one", "connections"));
  const shares =
    campaign?.connections ?? connections.slice(0, 1).map(({ connection_id }) => ({ connection_id }));
  const described = ({ connection_id: id, carrier, phone_numbers: numbers, last_check }) => [
    id,
    id,
    `${carrierName(carrier)} · ${numbers.length === 1 ? phone(numbers[0]) : count(numbers.length, "number")}${last_check?.ok === false ? " · failed its check" : ""}`,
  ];
  function details({ connection_id: id }, index) {
    const share = shares.find((it) => it.connection_id === id);
    return columns(
      numberField(`shares.${index}.weight`, `Share of calls for ${id}`, share?.weight ?? 1, {
        hint: "A share of 2 takes twice as many as a share of 1.",
      }),
      field(`shares.${index}.phone_numbers`, `Numbers of ${id} to use`, {
        many: true,
        value: share?.phone_numbers,
        placeholder: "All of them",
      }),
    );
  }
  const chosen = shares.map((it) => it.connection_id);
  return [
    choiceGroup("connections", "Call through", connections.map(described), chosen, "options"),
    folded("Shares and numbers", connections.map(details)),
  ];
}

export function sharesOf({ connections: chosen = [], shares, config }, connections) {
  async function shareOf(connection_id) {
    const index = connections.findIndex((it) => it.connection_id === connection_id);
    const { weight, phone_numbers: typed } = shares[index];
    const numbers = await readNumbers(`shares.${index}.phone_numbers`, typed, config.default_region);
    return { connection_id, weight: weight ?? 1, phone_numbers: numbers.length ? numbers : null };
  }
  return Promise.all(chosen.map(shareOf));
}
