// The public API, and the key that opens it.

import { forgetKey } from "./kept-key.js";

const BUSY_STATUSES = [429, 503];
const READ_TRIES = 3;

/** `me` is the reply of `GET /api/v1/me`. */
export const session = {
  me: null,
  key: null,
  get canWrite() {
    return this.me.role === "admin";
  },
  signOut() {
    forgetKey();
    location.reload();
  },
};

function fieldOfTelnyxError({ source, detail }) {
  const field = source?.pointer?.slice(1).replaceAll("/", ".") ?? "";
  return { field, message: detail.replace(`${field}: `, "") };
}

export class ApiError extends Error {
  constructor(message, { status = 0, fields = [] } = {}) {
    super(message);
    Object.assign(this, { status, fields });
  }

  static inField(field, message) {
    return new ApiError(message, { status: 400, fields: [{ field, message }] });
  }

  /** Reads Ringback's own errors, and those of the Telnyx-compatible routes. */
  static async of(response) {
    const { error, errors = [] } = await response.json().catch(() => ({}));
    const fields = error?.fields ?? errors.map(fieldOfTelnyxError);
    const message = error?.message ?? errors[0]?.detail ?? `Ringback answered ${response.status}. Try again.`;
    return new ApiError(message, { status: response.status, fields });
  }
}

export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export async function fetchOrExplain(url, options) {
  try {
    return await fetch(url, options);
  } catch {
    throw new ApiError("Ringback cannot be reached. Check your connection.");
  }
}

/** `path` is under `/api/v1` unless it starts with a slash. `once` is an idempotency key. */
export async function send(method, path, { body, query = {}, once, key = session.key } = {}) {
  const url = new URL(path, `${location.origin}/api/v1/`);
  for (const [name, value] of Object.entries(query)) if (value) url.searchParams.set(name, value);
  // Not X-API-Key: a browser drops only this header when it is redirected to the bucket.
  const headers = { Authorization: `Bearer ${key}` };
  const isFile = body instanceof Blob;
  if (body) headers["Content-Type"] = isFile ? "application/octet-stream" : "application/json";
  if (once) headers["Idempotency-Key"] = once;

  for (let tries = 1; ; tries++) {
    const response = await fetchOrExplain(url, {
      method,
      headers,
      body: isFile ? body : JSON.stringify(body),
    });
    if (response.ok) return response;
    if (response.status === 401 && session.me) session.signOut();
    const mayRepeat = method === "GET" && BUSY_STATUSES.includes(response.status) && tries < READ_TRIES;
    if (!mayRepeat) throw await ApiError.of(response);
    await sleep(tries * 1000);
  }
}

const json = async (...request) => (await send(...request)).json();

export const api = {
  get: (path, query) => json("GET", path, { query }),
  post: (path, body, options) => json("POST", path, { body, ...options }),
  put: (path, body) => json("PUT", path, { body }),
  patch: (path, body) => json("PATCH", path, { body }),
  delete: (path) => send("DELETE", path),

  async all(path, query) {
    const items = [];
    let cursor = null;
    do {
      const page = await api.get(path, { ...query, limit: 1000, cursor });
      items.push(...page.items);
      cursor = page.next_cursor;
    } while (cursor);
    return items;
  },
};

/** For `catch`, where not being there is an answer. */
export function nullIfMissing(error) {
  if (error.status === 404) return null;
  throw error;
}
