// Starting points. Each gives words, keys, hours, retries and the answers that need a person.

import { DAYS } from "../rules/hours.js";

const RECIPES = {
  appointments: {
    name: "Appointment reminders",
    hint: "They confirm, cancel or ask for a call back.",
    say: ({ when }) =>
      `Hello {name|there}. This is a reminder of your appointment${when}. Press 1 to confirm, 2 to cancel, or 3 to be called back later. To stop these calls, press 9.`,
    voicemail:
      "Hello {name|there}. This is a reminder of your appointment. Please call us if you cannot come.",
    keys: { 1: "confirmed", 2: "cancel", 3: "callback", 9: "opt_out" },
    hours: { start: "09:00", end: "18:00", days: DAYS.slice(0, 6) },
    delays: [120, 240],
    escalated: ["cancel"],
  },
  payments: {
    name: "Payment reminders",
    hint: "They promise to pay, or say that they have.",
    say: ({ amount }) =>
      `Hello {name|there}. This is a reminder that a payment${amount} is due. Press 1 if you will pay this week, 2 if you have already paid, or 3 to be called back later. To stop these calls, press 9.`,
    // Anyone may hear a voicemail, so it names no debt.
    voicemail: "Hello. This is a message for {name|you}. Please call us back when you can.",
    keys: { 1: "will_pay", 2: "already_paid", 3: "callback", 9: "opt_out" },
    hours: { start: "10:00", end: "18:00", days: DAYS.slice(0, 5) },
    delays: [1440, 2880],
    escalated: ["already_paid"],
  },
  leads: {
    name: "Lead follow-up",
    hint: "Those who are interested come to your desk.",
    say: () =>
      "Hello {name|there}. Thank you for your enquiry. Press 1 if you would like to hear from our team, 2 if you are no longer interested, or 3 to be called back later. To stop these calls, press 9.",
    voicemail: "Hello {name|there}. Thank you for your enquiry. Please call us back when you can.",
    keys: { 1: "interested", 2: "not_interested", 3: "callback", 9: "opt_out" },
    hours: { start: "10:00", end: "19:00", days: DAYS.slice(0, 6) },
    delays: [60, 300, 1440],
    escalated: ["interested"],
  },
};

export const RECIPE_CHOICES = [
  ...Object.entries(RECIPES).map(([id, { name, hint }]) => [id, name, hint]),
  ["own", "Something else", "Write your own message, or use one that you have."],
];

// A recipe is no setting of the campaign. It only has to last from the first step to the second.
const storageKey = (campaign) => `ringback-recipe-${campaign?.campaign_id}`;
export const recipeOf = (campaign) => sessionStorage.getItem(storageKey(campaign)) ?? "own";
export const keepRecipe = (campaign, id) => sessionStorage.setItem(storageKey(campaign), id);

export function recipeConfig(id) {
  if (!RECIPES[id]) return { escalation: { on_dispositions: [] } };
  const { hours, delays, escalated } = RECIPES[id];
  return {
    time_window: hours,
    retry: { intervals_minutes: delays },
    escalation: { on_dispositions: escalated },
  };
}

/** The agent that the campaign's recipe suggests for a list with these variables, if it has a recipe. */
export function recipeAgent(campaign, variables) {
  const recipe = RECIPES[recipeOf(campaign)];
  if (!recipe) return null;
  const [date, time = date] = [campaign.config.contacts.time_column ?? []].flat();
  const owed = variables.find((it) => /amount|balance/.test(it));
  const say = recipe.say({
    when: date ? ` on {${date}:date} at {${time}:time}` : "",
    amount: owed ? ` of {${owed}}` : "",
  });
  return { say, voicemail_message: recipe.voicemail, keys: recipe.keys };
}
