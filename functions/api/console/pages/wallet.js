import { api, nullIfMissing, session } from "../app/api.js";
import { poll } from "../app/clock.js";
import { h, redraw } from "../app/dom.js";
import { confirmDialog, formDialog } from "../ui/dialog.js";
import { field } from "../ui/form.js";
import { number } from "../ui/format.js";
import { button, emptyState, figures, notice, pageHeader } from "../ui/parts.js";

const LEAD =
  "A prepaid limit on calling, counted in credits. You choose what a credit is worth, such as a cent. Your carrier bills you separately.";
const amountField = (name, label, value) => field(name, label, { type: "number", required: true, value });

function topUp(onDone) {
  const save = (values, once) => api.post("wallet/top-up", values, { once });
  formDialog({ title: "Top up", submit: "Add", save, onDone }, amountField("amount", "Credits to add"));
}

function setFunds(wallet, onDone) {
  formDialog(
    { title: "Set balance and price", submit: "Save", save: (values) => api.put("wallet", values), onDone },
    h("p.muted", "Both are in credits. The balance replaces whatever is in the wallet."),
    h(
      "div.columns",
      amountField("balance", "Balance", wallet && wallet.balance + wallet.held),
      amountField("price_per_attempt", "Price of a call", wallet?.price_per_attempt),
    ),
  );
}

function remove(onDone) {
  const text = "Its balance is forgotten, and calls no longer need credits.";
  confirmDialog({
    title: "Remove the wallet?",
    text,
    submit: "Remove",
    save: () => api.delete("wallet"),
    onDone,
  });
}

function funds({ balance, held, price_per_attempt: price }) {
  return [
    balance + held < price &&
      notice(
        "warn",
        "The wallet cannot pay for another call",
        "Top it up, then resume any campaign that paused.",
      ),
    figures(
      ["Balance", number(balance), "Credits left to spend"],
      ["Set aside", number(held), "For calls about to go"],
      ["Price of a call", number(price), "Answered or not"],
      ["Calls left", price ? number(Math.max(Math.floor(balance / price), 0)) : "No limit", "At this price"],
    ),
  ];
}

export default async function walletPage({ signal }) {
  const page = h("div.page");
  let wallet = null;

  async function refresh() {
    wallet = await api.get("wallet").catch(nullIfMissing);
    const actions = session.canWrite &&
      wallet && [
        button("Remove", () => remove(refresh)),
        button("Set balance and price", () => setFunds(wallet, refresh)),
        button("Top up", () => topUp(refresh), { kind: "primary", icon: "plus" }),
      ];
    const setUp =
      session.canWrite && button("Set up a wallet", () => setFunds(null, refresh), { kind: "primary" });
    const text =
      "Ringback sets no limit on spending. With a wallet, campaigns pause when the credits run out.";
    const content = wallet ? funds(wallet) : h("div.card", emptyState("wallet", "No wallet", text, setUp));
    redraw(page, pageHeader("Wallet", { lead: LEAD, actions }), content);
  }

  await refresh();
  poll(
    signal,
    () => 5,
    () => wallet && refresh(),
  );
  return page;
}
