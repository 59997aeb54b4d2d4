// The retry ladder: a row for each retry, with how long to wait before it.

import { fill, h } from "../app/dom.js";
import { count, duration, sum } from "../ui/format.js";
import { button } from "../ui/parts.js";

const MOST_RETRIES = 10;
const FIRST_DELAY_MINUTES = 30;
const FIELD = "config.retry.intervals_minutes";
const UNITS = { minutes: 1, hours: 60, days: 1440 };

const minutesOf = (row) => Math.round(row.querySelector("input").value * row.querySelector("select").value);

/** Gives `{node, delays()}`, in minutes. */
export function retryLadder(initial) {
  const [rows, total] = [h("ol.ladder"), h("p.muted.small", { role: "status" })];
  const delays = () => [...rows.children].map(minutesOf);
  const add = button("Add a retry", addRow, { icon: "plus" });

  function rung(minutes, index) {
    const size = Object.values(UNITS).findLast((it) => minutes && minutes % it === 0) ?? 1;
    const name = `Retry ${index + 1}`;
    return h(
      "li.field",
      { "data-field": `${FIELD}.${index}` },
      h(
        "div.rung",
        h("strong", name),
        h("span.muted", "after"),
        h("input", {
          type: "number",
          step: "any",
          required: true,
          value: minutes / size,
          "aria-label": `${name}: wait`,
        }),
        h(
          "select",
          { "aria-label": `${name}: unit` },
          Object.entries(UNITS).map(([unit, value]) =>
            h("option", { value, selected: value === size }, unit),
          ),
        ),
        button("", () => removeRow(index), {
          kind: "quiet",
          icon: "cross",
          "aria-label": `Remove retry ${index + 1}`,
        }),
      ),
    );
  }

  function describe() {
    const all = delays();
    total.textContent = all.length
      ? `Up to ${count(all.length + 1, "call")} each, over at least ${duration(sum(all) * 60)}.`
      : "Everyone is rung once.";
  }

  function set(all) {
    fill(rows, all.map(rung));
    add.hidden = all.length >= MOST_RETRIES;
    describe();
  }

  const changed = () => rows.dispatchEvent(new Event("input", { bubbles: true }));

  function addRow() {
    set([...delays(), delays().at(-1) ?? FIRST_DELAY_MINUTES]);
    rows.lastChild.querySelector("input").focus();
    changed();
  }

  function removeRow(index) {
    set(delays().toSpliced(index, 1));
    (rows.children[index]?.querySelector("button") ?? add).focus();
    changed();
  }

  set(initial);
  const node = h(
    "div.field",
    { "data-field": FIELD, "data-edits": FIELD, oninput: describe },
    rows,
    h("div.row", add, total),
  );
  return { node, delays };
}
