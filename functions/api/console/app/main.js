// Signs in, then opens the console. All else is imported when it is needed: each file is a Lambda request.

import { api, session } from "./api.js";
import { forgetKey, keepKey, keptKey, onKeyChange } from "./kept-key.js";

function takeKeyFromLink() {
  const key = location.hash.match(/^#key=(.+)/)?.[1];
  if (key) {
    keepKey(key);
    history.replaceState(null, "", location.pathname);
  }
  return Boolean(key);
}

async function open() {
  let problem = null;
  session.key = keptKey();
  if (session.key) {
    try {
      session.me = await api.get("me");
    } catch (error) {
      if (error.status === 401) forgetKey();
      problem = error;
    }
  }
  if (session.me) await (await import("./shell.js")).openShell();
  else (await import("./sign-in.js")).showSignIn(problem);
}

addEventListener("hashchange", () => takeKeyFromLink() && location.reload());
onKeyChange(() => keptKey() !== session.key && location.reload());
takeKeyFromLink();
open();
