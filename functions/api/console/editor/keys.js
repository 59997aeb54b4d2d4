// What each key does, and what is said once it is pressed.

import { ApiError } from "../app/api.js";
import { h } from "../app/dom.js";
import { spelledOut } from "../ui/words.js";
import { part, rowList, unlessBlank } from "./controls.js";

const DIGITS = [..."1234567890*"];
const OWN = "(own)";
const ACTIONS = {
  confirmed: "Confirms",
  cancelled: "Cancels",
  will_pay: "Will pay",
  already_paid: "Has already paid",
  interested: "Is interested",
  not_interested: "Is not interested",
  callback: "Call back later",
  transfer: "Put through to us",
  opt_out: "Stop all calls",
};

const normalised = (label) =>
  label
    .trim()
    .toLowerCase()
    .replaceAll(/[\s-]+/g, "_");

export function actionParts(action) {
  const saved = Object.hasOwn(ACTIONS, action) ? [] : [[action, spelledOut(action)]];
  const own = part("own", "Record it as", "");
  own.hidden = true;
  function onchange({ target }) {
    own.hidden = target.value !== OWN;
    own.lastChild.required = !own.hidden;
  }
  const choices = [...Object.entries(ACTIONS), ...saved, [OWN, "Another answer…"]];
  return [part("action", "Means", action, { choices, onchange }), own];
}

export const actionOf = ({ action, own }) => (action === OWN ? own : action);

export function keyRows(agent, onChange) {
  const before = Object.entries(agent.keys ?? {});
  const ledTo = (action) => before.some(([, it]) => normalised(it) === normalised(action));
  const replies = Object.entries(agent.replies ?? {});
  const replyTo = (action) => replies.find(([it]) => normalised(it) === normalised(action))?.[1];
  const rows = rowList({
    name: "keys",
    legend: "Keys they can press",
    hint: "Tell them in the message what each key does.",
    noun: "key",
    items: before.map(([digit, action]) => ({ digit, action, reply: replyTo(action) })),
    fresh: (all) => ({
      digit: DIGITS.find((it) => all.every((row) => row.digit !== it)),
      action: "confirmed",
    }),
    draw: ({ digit, action, reply }) => [
      h("div.narrow", part("digit", "Key", digit, { choices: DIGITS.map((it) => [it, it]) })),
      actionParts(action),
      part("reply", "Then say (optional)", reply),
    ],
    onChange,
  });

  /** `others` are the replies that have a control of their own. */
  function settings(others) {
    const all = rows.values();
    const twice = all.find((row, index) => all.findIndex((it) => it.digit === row.digit) < index);
    if (twice) throw ApiError.inField("keys", `Key ${twice.digit} is there twice.`);
    const said = [
      ...replies.filter(([action]) => !ledTo(action) && !(action in others)),
      ...Object.entries(others),
      ...all.map((it) => [actionOf(it), it.reply]),
    ];
    return {
      keys: unlessBlank(Object.fromEntries(all.map((it) => [it.digit, actionOf(it)]))),
      replies: unlessBlank(Object.fromEntries(said.filter(([, words]) => words))),
    };
  }

  const leadTo = (action) => rows.values().some((it) => normalised(actionOf(it)) === action);
  return { node: rows.node, settings, leadTo, ledTo };
}

export const hasCallbackKey = ({ keys }) =>
  Object.values(keys ?? {}).some((it) => normalised(it) === "callback");
