// Shows the page that the fragment names. A page is a module whose default export gives its elements.

import { ApiError } from "./api.js";
import { fill, h } from "./dom.js";

/** `{name}` stands for an id, and `{name:a|b}` for one of those words. The first that fits is taken. */
export const ROUTES = {
  "": "desk/home",
  escalations: "desk/escalations",
  "escalations/{state:resolved}": "desk/escalations",
  people: "desk/people",
  "campaigns/new": "editor/page",
  "campaigns/{id}/edit/{step:contacts|message|rules|forecast}": "editor/page",
  "campaigns/{id}/contacts/{contact}": "person/page",
  "campaigns/{id}/{tab:results|contacts|escalations|files|runs|log}": "campaign/page",
  "campaigns/{id}": "campaign/page",
  campaigns: "pages/campaigns",
  events: "pages/events",
  dnc: "pages/dnc",
  agents: "pages/agents",
  connections: "pages/connections",
  wallet: "pages/wallet",
  keys: "pages/keys",
  workspaces: "pages/workspaces",
};

function patternOf(route) {
  const group = (_, name, choices = "[\\w-]+") => `(?<${name}>${choices})`;
  return new RegExp(`^${route.replaceAll(/\{(\w+)(?::(.+?))?\}/g, group)}$`);
}

export function go(path) {
  location.hash = `#/${path}`;
}

/** Changes the address without drawing the page again. */
export function relabel(path) {
  history.replaceState(null, "", `#/${path}`);
}

async function build(path, query, signal) {
  const route = Object.keys(ROUTES).find((it) => patternOf(it).test(path));
  if (route === undefined) throw new ApiError("There is no such page.", { status: 404 });
  // What most pages share comes first, so that few files are asked for at once.
  await Promise.all([import("../ui/parts.js"), import("../ui/format.js")]);
  await Promise.all([import("../ui/dialog.js"), import("../ui/table.js")]);
  const page = await import(`../${ROUTES[route]}.js`);
  return page.default({ ...path.match(patternOf(route)).groups, query: new URLSearchParams(query), signal });
}

function failure(error) {
  const refusal = { 403: "Not for this key", 404: "Not found" }[error.status];
  if (!(error instanceof ApiError)) reportError(error);
  return h(
    "div.empty.card",
    h("h1", { tabindex: -1 }, refusal ?? "This page did not load"),
    h(
      "p",
      error instanceof ApiError ? error.message : "The console may have been updated, or the network failed.",
    ),
    refusal
      ? h("a.button", { href: "#/" }, "Go to Today")
      : h("button.button", { type: "button", onclick: () => location.reload() }, "Reload"),
  );
}

const skeleton = () =>
  h("div.skeleton", { role: "status", "aria-label": "Loading" }, h("div"), h("div"), h("div"));

export function startRouter(main, onSection) {
  let visit = null;

  async function show() {
    const isFirst = !visit;
    visit?.abort();
    visit = new AbortController();
    const { signal } = visit;
    const [, path, query] = location.hash.slice(2).match(/^([^?]*)\??(.*)$/);
    // From one tab to the next, the heading stays in view and the focus stays on the tabs.
    const isTab = document.activeElement?.matches(".tabs a");
    document.querySelector("dialog")?.close();
    onSection(path.split("/")[0]);
    main.ariaBusy = "true";
    if (!isTab) {
      fill(main, skeleton());
      scrollTo(0, 0);
    }

    const page = await build(path, query, signal).catch(failure);
    if (signal.aborted) return;
    fill(main, page);
    main.ariaBusy = null;
    const heading = main.querySelector("h1");
    document.title = `${heading.textContent} · Ringback`;
    if (!isFirst) ((isTab && main.querySelector(".tabs [aria-current]")) || heading).focus();
  }

  addEventListener("hashchange", ({ oldURL }) => {
    // A page with unsaved changes may ask to stay.
    if (dispatchEvent(new Event("leaving", { cancelable: true }))) show();
    else history.pushState(null, "", oldURL);
  });
  show();
}
