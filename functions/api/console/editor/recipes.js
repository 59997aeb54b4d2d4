// Starting points. Each gives words, keys, hours, retries and the answers that need a person.

import { h } from "../app/dom.js";
import { DAYS } from "../rules/hours.js";
import { choiceGroup, field } from "../ui/form.js";
import { among } from "../ui/format.js";
import { columns } from "./controls.js";

const HAS_A_CLOCK = /\d:\d\d|\d ?[ap]\.?m\b/i;

const RECIPES = {
  appointments: {
    name: "Appointment reminders",
    hint: "They confirm, cancel or ask for a call back.",
    say: ({ caller, when }) =>
      `Hello {name|there}. This is ${caller}, with a reminder of your appointment${when}. Press 1 to confirm, 2 to cancel, or 3 to be called back later. To stop these calls, press 9.`,
    voicemail: ({ caller }) =>
      `Hello {name|there}. This is ${caller}, with a reminder of your appointment. Please call us if you cannot come.`,
    keys: { 1: "confirmed", 2: "cancelled", 3: "callback", 9: "opt_out" },
    hours: { start: "09:00", end: "18:00", days: DAYS.slice(0, 6) },
    delays: [120, 240],
    escalated: ["cancelled"],
  },
  payments: {
    name: "Payment reminders",
    hint: "They promise to pay, or say that they have.",
    say: ({ caller, amount }) =>
      `Hello {name|there}. This is ${caller}, with a reminder that a payment${amount} is due. Press 1 if you will pay this week, 2 if you have already paid, or 3 to be called back later. To stop these calls, press 9.`,
    // Anyone may hear a voicemail, so it names no debt.
    voicemail: ({ caller }) =>
      `Hello. This is ${caller}, with a message for {name|you}. Please call us back when you can.`,
    keys: { 1: "will_pay", 2: "already_paid", 3: "callback", 9: "opt_out" },
    hours: { start: "10:00", end: "18:00", days: DAYS.slice(0, 5) },
    delays: [1440, 2880],
    escalated: ["already_paid"],
  },
  leads: {
    name: "Lead follow-up",
    hint: "Those who are interested come to your desk.",
    say: ({ caller }) =>
      `Hello {name|there}. This is ${caller}. Thank you for your enquiry. Press 1 if you would like to hear from our team, 2 if you are no longer interested, or 3 to be called back later. To stop these calls, press 9.`,
    voicemail: ({ caller }) =>
      `Hello {name|there}. This is ${caller}. Thank you for your enquiry. Please call us back when you can.`,
    keys: { 1: "interested", 2: "not_interested", 3: "callback", 9: "opt_out" },
    hours: { start: "10:00", end: "19:00", days: DAYS.slice(0, 6) },
    delays: [60, 300, 1440],
    escalated: ["interested"],
  },
};

const CHOICES = [
  ...Object.entries(RECIPES).map(([id, { name, hint }]) => [id, name, hint]),
  ["own", "Something else", "Write your own message, or use one that you have."],
];

// A recipe is no setting of the campaign. It only has to last from the first step to the second.
const storageKey = (campaign) => `ringback-recipe-${campaign?.campaign_id}`;
export const recipeOf = (campaign) =>
  JSON.parse(sessionStorage.getItem(storageKey(campaign))) ?? { recipe: "own" };
export const keepRecipe = (campaign, chosen) =>
  sessionStorage.setItem(storageKey(campaign), JSON.stringify(chosen));

export function recipeFields(campaign) {
  const { recipe, caller } = recipeOf(campaign);
  const who = columns(
    field("caller", "Who is calling?", {
      value: caller,
      maxlength: 100,
      placeholder: "Lakeside Clinic",
      hint: "The message begins by saying so.",
    }),
  );
  const show = (id) => who.toggleAttribute("hidden", id === "own");
  show(recipe);
  const choices = choiceGroup("recipe", "What is it for?", CHOICES, recipe, "options");
  return [h("div", { onchange: ({ target }) => show(target.value) }, choices), who];
}

export function recipeConfig(id) {
  if (!RECIPES[id]) return { escalation: { on_dispositions: [] } };
  const { hours, delays, escalated } = RECIPES[id];
  return {
    time_window: hours,
    retry: { intervals_minutes: delays },
    escalation: { on_dispositions: escalated },
  };
}

/** A column of dates alone gives no time to say. */
function whenOf({ time_column }, variables) {
  const [date, time] = [time_column ?? []].flat();
  if (!date) return "";
  const value = variables[among(Object.keys(variables), date)];
  const clock = time ?? ((value === undefined || HAS_A_CLOCK.test(value)) && date);
  return ` on {${date}:date}${clock ? ` at {${clock}:time}` : ""}`;
}

/** The agent that the campaign's recipe suggests, if it has one. `variables` are one person's. */
export function recipeAgent(campaign, variables) {
  const { recipe: id, caller } = recipeOf(campaign);
  const recipe = RECIPES[id];
  if (!recipe) return null;
  const owed = Object.keys(variables).find((it) => /amount|balance/.test(it));
  const parts = {
    caller: caller?.replaceAll(/[{}]/g, "") ?? "our office",
    when: whenOf(campaign.config.contacts, variables),
    amount: owed ? ` of {${owed}}` : "",
  };
  return { say: recipe.say(parts), voicemail_message: recipe.voicemail(parts), keys: recipe.keys };
}
