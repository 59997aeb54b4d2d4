// What the forecast takes on trust, for the user to change.

import { ApiError, api } from "../app/api.js";
import { fill, h } from "../app/dom.js";
import { attempt, field, form, submitButton, valuesOf } from "../ui/form.js";
import { sum } from "../ui/format.js";

const SHARES = { answered: "Answered (%)", voicemail: "Voicemail (%)", busy: "Busy (%)" };

function fields(assumed) {
  const amount = (name, label) =>
    field(`assumptions.${name}`, label, { type: "number", required: true, value: assumed[name] });
  const share = ([outcome, label]) => {
    const value = Math.round(1000 * (assumed.outcome_rates[outcome] ?? 0)) / 10;
    return field(`assumptions.outcome_rates.${outcome}`, label, {
      type: "number",
      required: true,
      min: 0,
      max: 100,
      value,
    });
  };
  return [
    Object.entries(SHARES).map(share),
    amount("talk_seconds", "Talk time (s)"),
    amount("ring_seconds", "Ring time (s)"),
    amount("price_per_minute", "Price a minute"),
    amount("price_per_dial", "Price a call"),
    field("assumptions.currency", "Currency", { required: true, value: assumed.currency }),
  ];
}

/** Outcomes that have no field, which an earlier run may bring, keep their share. The rest is no answer. */
function ratesOf(percentages, { no_answer, ...earlier }) {
  const rates = {
    ...earlier,
    ...Object.fromEntries(Object.entries(percentages).map(([it, value]) => [it, value / 100])),
  };
  if (sum(Object.values(rates)) > 1.001) {
    throw ApiError.inField("assumptions.outcome_rates.answered", "The shares add up to more than 100%.");
  }
  return rates;
}

/** `recast(options)` shows another forecast, and gives it. */
export async function assumptionsForm({ campaign_id }, forecast, recast) {
  const campaigns = (await api.get("campaigns", { limit: 25 })).items;
  const earlier = campaigns.filter(
    (it) => it.stats.total_attempts || (it.campaign_id === campaign_id && it.run_number > 1),
  );
  let assumed = forecast.assumptions;
  const grid = h("div.columns.narrow", fields(assumed));

  async function apply({ assumptions }) {
    const outcome_rates = ratesOf(assumptions.outcome_rates, assumed.outcome_rates);
    assumed = (await recast({ assumptions: { ...assumptions, outcome_rates } })).assumptions;
  }

  async function learn() {
    const {
      like,
      assumptions: { outcome_rates, talk_seconds, ...prices },
    } = valuesOf(node);
    assumed = (await recast({ assumptions: prices, like: like && { campaign_id: like } })).assumptions;
    fill(grid, fields(assumed));
  }

  const choices = [["", "Ringback’s guesses"], ...earlier.map((it) => [it.campaign_id, it.name])];
  const node = form(
    apply,
    earlier.length > 0 &&
      field("like", "Take outcomes from", { choices, onchange: () => attempt(node, learn) }),
    grid,
    h("div.row.apart", h("p.hint", "Other calls go unanswered."), submitButton("Update forecast", "plain")),
  );
  return node;
}
