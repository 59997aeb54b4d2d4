import { checkbox, field, form, submitButton } from "../ui/form.js";
import { ApiError, send } from "./api.js";
import { fill, h } from "./dom.js";
import { WORKING_DAY_HOURS, keepKey } from "./kept-key.js";

const TRUSTED_DAYS = 30;

async function signIn({ key, isTrusted }) {
  if (!/^[!-~]+$/.test(key)) throw ApiError.inField("key", "A key has only plain letters, digits and signs.");
  try {
    await send("GET", "me", { key });
  } catch (error) {
    throw error.status === 401 ? ApiError.inField("key", error.message) : error;
  }
  keepKey(key, isTrusted ? TRUSTED_DAYS * 24 : WORKING_DAY_HOURS);
  location.reload();
}

export function showSignIn(problem) {
  document.title = "Sign in · Ringback";
  fill(
    document.body,
    h(
      "main.sign-in",
      h("div.brand", "Ringback"),
      h(
        "div.card.stack",
        h("h1", "Sign in"),
        problem && h("p.notice.bad", { role: "alert" }, problem.message),
        form(
          signIn,
          field("key", "Your key", {
            type: "password",
            required: true,
            hint: `This browser keeps it for ${WORKING_DAY_HOURS} hours, or until you sign out.`,
          }),
          checkbox(
            "isTrusted",
            `Keep it for ${TRUSTED_DAYS} days`,
            false,
            "Not on a computer that others use.",
          ),
          submitButton("Sign in"),
        ),
      ),
      h(
        "p.muted.small",
        "No key yet? Ask whoever looks after Ringback. If that is you, ",
        h("code", "ringback login --stack NAME --show-key"),
        " prints the first one.",
      ),
    ),
  );
  document.querySelector("input").focus();
}
