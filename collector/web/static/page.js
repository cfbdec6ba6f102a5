// Keeps a page fresh: fetches it again, and changes only what differs, so that focus and zoom stay.
import { drawCharts } from "./charts.js";
import { attachMaps } from "./map.js";

const LIVE_PARTS = ["main", "sections", "foot"];
const TIMEOUT_MS = 30000;
const KEEP_OURS = {
  beforeNodeMorphed(old, fresh) {
    if (!old.dataset?.chart || !fresh.dataset?.chart) return true;
    old.dataset.chart = fresh.dataset.chart;
    return false;
  },
  beforeAttributeUpdated: (name) => name !== "style" && name !== "open",
};
let answered = new Date();
let timer;

function enliven() {
  drawCharts();
  attachMaps();
}

async function refresh() {
  const banner = document.getElementById("offline");
  try {
    // Not location.href, which in a kiosk may hold the password: fetch refuses those.
    const url = location.origin + location.pathname + location.search;
    const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
    if (!response.ok) throw new Error(`It answers with HTTP ${response.status}.`);
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
    // Someone may be copying a MAC, but a forgotten selection must not freeze the page.
    if (getSelection().isCollapsed || new Date() - answered > TIMEOUT_MS) {
      document.title = fresh.title;
      for (const id of LIVE_PARTS) {
        Idiomorph.morph(document.getElementById(id), fresh.getElementById(id), { callbacks: KEEP_OURS });
      }
      enliven();
      answered = new Date();
    }
    banner.hidden = true;
  } catch (error) {
    const since = answered.toISOString().slice(0, 19).replace("T", " ");
    const cause = error.message.startsWith("It answers") ? error.message : "rfdrift does not answer.";
    const text = `This page has not been updated since ${since} UTC. ${cause}`;
    if (banner.textContent !== text) banner.textContent = text;
    banner.hidden = false;
  }
}

function schedule(delayMs) {
  const periodS = Number(document.getElementById("main").dataset.refreshS);
  clearTimeout(timer);
  if (periodS && !document.hidden) timer = setTimeout(() => refresh().then(() => schedule()), delayMs ?? 1000 * periodS);
}

document.addEventListener("visibilitychange", () => schedule(0));
addEventListener("keydown", (event) => {
  if (event.key === "/" && !event.target.matches("input")) {
    event.preventDefault();
    document.querySelector("input[type=search]").focus();
  }
});
enliven();
schedule();
