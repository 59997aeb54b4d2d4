// The campaigns that today's work is about.

import { api } from "../app/api.js";

const LATELY_FINISHED = 3;

/** `open` has all that were started and have not finished, and `finished` the newest few that have. */
export async function campaignsInHand() {
  const [paused, running, scheduled, finished] = await Promise.all([
    ...["paused", "running", "scheduled"].map((status) => api.all("campaigns", { status })),
    api.get("campaigns", { status: "completed", limit: LATELY_FINISHED }),
  ]);
  return { open: [...running, ...paused, ...scheduled], finished: finished.items };
}
