// The small pieces that pages are made of.

import { h } from "../app/dom.js";
import { withLabels } from "./format.js";
import { icon } from "./icons.js";
import { say, toneOf } from "./words.js";

const TOAST_SECONDS = { good: 4, bad: 10 };

export function toast(message, tone = "good") {
  const note = h("p.toast", icon(tone === "good" ? "check" : "warning"), message);
  document.querySelector(".toasts").replaceChildren(note);
  setTimeout(() => note.remove(), TOAST_SECONDS[tone] * 1000);
}

/** While `action` runs the button is busy, not disabled, which would lose the focus. A failure is toasted. */
export function button(label, action, { kind = "", icon: iconName, ...attributes } = {}) {
  async function onclick({ currentTarget: pressed }) {
    if (pressed.ariaBusy) return;
    pressed.ariaBusy = "true";
    try {
      await action();
    } catch (error) {
      toast(withLabels(error.message), "bad");
    } finally {
      pressed.ariaBusy = null;
    }
  }
  const own = {
    type: "button",
    class: kind === "link" ? kind : `button ${kind}`,
    "data-key": label,
    onclick,
  };
  return h("button", { ...own, ...attributes }, iconName && icon(iconName), label);
}

export function linkButton(label, path, { kind = "", icon: iconName, ...attributes } = {}) {
  const own = { href: `#/${path}`, class: `button ${kind}`, "data-key": label };
  return h("a", { ...own, ...attributes }, iconName && icon(iconName), label);
}

/** `tone` is `good`, `live`, `warn` or `bad`. Without one it is grey. */
export const badge = (label, tone = "") => h("span", { class: `badge ${tone}` }, label);

/** `stateBadge(CONTACT_STATUS, contact.status)`. */
export const stateBadge = (words, code) => badge(say(words, code), toneOf(words, code));

export function pageHeader(title, { above, beside, lead, actions } = {}) {
  return h(
    "div.page-header",
    h(
      "div.titles",
      above && h("a.back", { href: `#/${above.path}` }, above.label),
      h("div.row", h("h1", { tabindex: -1 }, title), beside),
      lead && h("p.muted", lead),
    ),
    h("div.row", actions),
  );
}

/** Each is `[label, path, isCurrent]`. */
export const tabs = (name, links) =>
  h(
    "nav.tabs",
    { "aria-label": name },
    links.map(([label, path, isCurrent]) =>
      h("a", { href: `#/${path}`, "aria-current": isCurrent && "page" }, label),
    ),
  );

/** The rarer actions, behind one button. It closes on a choice, on Escape, and when the focus leaves. */
export function moreMenu(...items) {
  function close({ type, key, target, currentTarget: menu }) {
    if (type === "click" ? !target.closest(".choices") : key !== "Escape") return;
    menu.open = false;
    menu.firstChild.focus();
  }
  const menu = h(
    "details.more-menu",
    { onclick: close, onkeydown: close },
    h("summary.button", "More", icon("more")),
    h("div.choices", { tabindex: -1 }, items),
  );
  menu.addEventListener("focusout", ({ relatedTarget }) => {
    if (!menu.contains(relatedTarget)) menu.open = false;
  });
  return menu;
}

export function card(title, { lead, aside } = {}, ...children) {
  return h(
    "section.card.stack",
    { "data-key": title },
    h("div.card-header", h("div", h("h2", title), lead && h("p.muted.small", lead)), aside),
    children,
  );
}

export function emptyState(iconName, title, text, action) {
  return h("div.empty", { "data-key": "empty" }, icon(iconName), h("h2", title), h("p", text), action);
}

export function notice(tone, title, text, action) {
  const iconName = { good: "check", info: "clock" }[tone] ?? "warning";
  return h(
    `div.notice.${tone}`,
    icon(iconName),
    h("div", h("strong", title), text && h("p", text)),
    action && h("div.row", action),
  );
}

/** Each figure is `[label, value, note]`. */
export function figures(...items) {
  return h(
    "dl.figures",
    items.map(([label, value, note]) => h("div", h("dt", label), h("dd.value", value), h("dd.note", note))),
  );
}

/** Labels with their values. One with no value is left out. */
export function facts(entries) {
  return h(
    "dl.facts",
    entries.filter(([, value]) => value).map(([label, value]) => [h("dt", label), h("dd", value)]),
  );
}

export const twoLines = (first, second) =>
  h("div.two-lines", h("div", first), second && h("div.muted.small", second));

export function copyable(text, what) {
  const copy = () => navigator.clipboard.writeText(text).then(() => toast("Copied."));
  return h(
    "div.copyable",
    h("code", text),
    button("Copy", copy, { kind: "small", "aria-label": `Copy ${what}` }),
  );
}
