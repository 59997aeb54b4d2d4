// What surrounds every page: the navigation, who is signed in, and the mark of a rehearsal.

import { icon } from "../ui/icons.js";
import { ROLE } from "../ui/words.js";
import { session } from "./api.js";
import { fill, h } from "./dom.js";
import { startRouter } from "./router.js";

const sections = ({ is_root }) => ({
  "Front desk": [
    ["", "Today"],
    ["escalations", "Escalations"],
    ["people", "Find a person"],
  ],
  Calling: [
    ["campaigns", "Campaigns"],
    ["events", "Scheduled calls"],
    ["dnc", "Do-not-call list"],
  ],
  Setup: [
    ["agents", "Agents"],
    ["connections", "Connections"],
    ["wallet", "Wallet"],
    ["keys", "Keys"],
    ...(is_root ? [["workspaces", "Workspaces"]] : []),
  ],
});

function navigation() {
  return h(
    "nav",
    { "aria-label": "Main" },
    Object.entries(sections(session.me)).map(([heading, links]) => [
      h("p.eyebrow", heading),
      links.map(([path, label]) => h("a", { href: `#/${path}` }, icon(path || "home"), label)),
    ]),
    h("a", { href: "/docs", target: "_blank" }, icon("reference"), "API reference"),
  );
}

function account({ org_id, workspace_id, name, role }) {
  const place = [org_id, workspace_id].filter((it) => it !== "default").join(" / ");
  return h(
    "div.account",
    h("strong", name),
    h("span.muted", [ROLE[role], place].filter(Boolean).join(" · ")),
    h("button.link", { type: "button", onclick: () => session.signOut() }, "Sign out"),
  );
}

export async function openShell() {
  const rehearsal = session.me.rehearsal && (await (await import("./rehearsal.js")).rehearsalBar());
  const main = h("main", { tabindex: -1 });
  const links = navigation();
  const toggleMenu = () => menu.setAttribute("aria-expanded", menu.getAttribute("aria-expanded") === "false");
  const menu = h(
    "button.button.menu",
    { type: "button", "aria-expanded": "false", onclick: toggleMenu },
    "Menu",
  );
  fill(
    document.body,
    h("button.button.skip-link", { type: "button", onclick: () => main.focus() }, "Skip to the page"),
    h(
      "div.shell",
      h("header.sidebar", h("a.brand", { href: "#/" }, "Ringback"), menu, links, account(session.me)),
      h(
        "div.sheet",
        rehearsal,
        h(
          "p.stale-note",
          { role: "status" },
          h("span", "Out of touch with Ringback. This page may be behind."),
        ),
        main,
      ),
    ),
    h("div.toasts", { role: "status" }),
  );
  startRouter(main, (section) => {
    menu.setAttribute("aria-expanded", "false");
    for (const link of links.querySelectorAll("a"))
      link.ariaCurrent = link.hash === `#/${section}` ? "page" : null;
  });
}
