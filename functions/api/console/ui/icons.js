import { h } from "../app/dom.js";

const RING = "M12 3a9 9 0 1 0 0 18a9 9 0 0 0 0-18";
const HANDSET = "M5 4h4l2 5l-2.5 1.5a11 11 0 0 0 5 5L15 13l5 2v4a2 2 0 0 1-2 2A16 16 0 0 1 3 6a2 2 0 0 1 2-2";

// Strokes on a grid of 24.
const PATHS = {
  home: "M4 11l8-7l8 7v9h-5v-6H9v6H4z",
  escalations: "M5 21V4h13l-3 4.5l3 4.5H5",
  people: "M12 4a4 4 0 1 0 0 8a4 4 0 0 0 0-8M4.5 20a7.5 5 0 0 1 15 0",
  workspaces: "M4 4h6v6H4zM14 4h6v6h-6zM4 14h6v6H4zM14 14h6v6h-6z",
  phone: HANDSET,
  more: "M6 9l6 6l6-6",
  campaigns: `${HANDSET}M15 9l6-6M16 3h5v5`,
  events: "M4 6h16v14H4zM4 10h16M8 3v4M16 3v4M8 14h3",
  dnc: `${RING}M5.7 5.7l12.6 12.6`,
  agents: "M4 5h16v11H10l-4 4v-4H4zM8 9h8M8 12h5",
  connections: "M9 3v5M15 3v5M6 8h12v3a6 6 0 0 1-12 0zM12 17v4",
  wallet: "M4 6v13h16V8H6a2 2 0 0 1 0-4h11v4M16 13.5h.5",
  keys: "M8 12a4 4 0 1 0 0 8a4 4 0 0 0 0-8M11 13l9-9M16 8l3 3",
  reference: "M8 7l-5 5l5 5M16 7l5 5l-5 5",
  clock: `${RING}M12 7v5l3 2`,
  warning: "M12 4l9 16H3zM12 10v4M12 17v.1",
  check: "M5 12.5l4.5 4.5L19 7",
  plus: "M12 5v14M5 12h14",
  cross: "M6 6l12 12M18 6L6 18",
  upload: "M12 15V4M7 9l5-5l5 5M4 15v5h16v-5",
  download: "M12 4v11M7 10l5 5l5-5M4 20h16",
  play: "M7 5l12 7l-12 7z",
  pause: "M8 5v14M16 5v14",
  skip: "M5 6l9 6l-9 6zM18 6v12",
  search: "M11 4a7 7 0 1 0 0 14a7 7 0 0 0 0-14M16 16l5 5",
};

export const icon = (name) =>
  h("svg.icon", { viewBox: "0 0 24 24", "aria-hidden": "true" }, h("path", { d: PATHS[name] }));
