// The campaigns that today's work is about.

import { api } from "../app/api.js";

const MOST = { running: 24, paused: 100, scheduled: 6, completed: 3 };

/** The newest of each status, but for drafts. */
export async function campaignsInHand() {
  const pages = await Promise.all(
    Object.entries(MOST).map(([status, limit]) => api.get("campaigns", { status, limit })),
  );
  return pages.flatMap((page) => page.items);
}
