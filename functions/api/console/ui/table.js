// Tables, and lists that are read a page at a time.

import { h, redraw } from "../app/dom.js";
import { button, emptyState } from "./parts.js";

// A filtered page may come back empty although more follows.
const MOST_EMPTY_PAGES = 10;

/** Each column is `[heading, cell, kind]`; `kind` is `number` or `actions`. On a phone a row becomes a block. */
export function table(columns, rows, keyOf = () => null) {
  const shown = columns.filter(Boolean);
  const heading = ([label, , kind]) =>
    h("th", { scope: "col", class: kind }, kind === "actions" ? h("span.unseen", label) : label);
  const cells = (row) =>
    shown.map(([label, cell, kind]) => h("td", { class: kind, "data-label": label }, cell(row)));
  return h(
    "table",
    h("thead", h("tr", shown.map(heading))),
    h(
      "tbody",
      rows.map((row) => h("tr", { "data-key": keyOf(row) }, cells(row))),
    ),
  );
}

/** The first page from `cursor` on that has anything in it, or the last that was tried. */
export async function firstFound(load, cursor = null, mostEmptyPages = MOST_EMPTY_PAGES) {
  const page = await load(cursor);
  const isEnough = page.items.length || !page.next_cursor || mostEmptyPages === 1;
  return isEnough ? page : firstFound(load, page.next_cursor, mostEmptyPages - 1);
}

/** `load(cursor)` gives `{items, next_cursor}`. `reset` starts again, and `refresh` rereads the pages on show. */
export function pagedList({ load, columns, keyOf, empty, mostEmptyPages }) {
  const node = h("div.card.flush");
  let shown = { items: [], cursor: null, pages: 1 };
  let latestRead = 0;

  async function read(pages, from = { items: [], cursor: null, pages: 0 }) {
    const thisRead = ++latestRead;
    const next = { ...from };
    do {
      const page = await firstFound(load, next.cursor, mostEmptyPages);
      Object.assign(next, {
        items: [...next.items, ...page.items],
        cursor: page.next_cursor,
        pages: next.pages + 1,
      });
    } while (next.cursor && next.pages < pages);
    if (thisRead !== latestRead) return;
    shown = next;
    const more = shown.cursor && button("Show more", () => read(shown.pages + 1, shown));
    if (shown.items.length) redraw(node, table(columns, shown.items, keyOf), more && h("div.more", more));
    else redraw(node, more ? emptyState("search", "None so far", "There is more to search.", more) : empty());
  }

  const reset = () => read(1);
  const refresh = () => read(shown.pages);
  // A poll must neither overtake a reader's request, nor reread a long list.
  const poll = () => shown.pages === 1 && !node.querySelector("[aria-busy]") && refresh();
  return { node, reset, refresh, poll };
}
