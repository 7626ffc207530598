// The address picks a view. A view is an async function that returns its element and its keys.

import { isBusy, read, toast, undo } from "./api.js";
import { nuggetView } from "./case.js";
import { decisionsView } from "./decisions.js";
import { showKeys } from "./dialogs.js";
import { capitalised, empty, fill, h } from "./dom.js";
import { queueView } from "./queue.js";
import { sampleView } from "./sample.js";
import { searchView } from "./search.js";
import { timelineView } from "./timeline.js";

const VIEWS = {
  queue: queueView,
  search: searchView,
  timeline: timelineView,
  sample: sampleView,
  decisions: decisionsView,
  nugget: nuggetView,
};
const AFTER_G = { q: "queue", s: "search", t: "timeline", a: "sample", d: "decisions" };
const EVERYWHERE = { u: undo, "?": showKeys, "/": () => (location.hash = "search") };

const main = document.querySelector("main");
let keys = {};
let turn = 0;
let previousKey = "";

async function draw() {
  const own = ++turn;
  const [asked, query] = location.hash.slice(1).split("?");
  const name = Object.hasOwn(VIEWS, asked) ? asked : "queue";
  keys = {};
  main.ariaBusy = "true";
  document.title = `${capitalised(name)} · Nuggets review`;
  for (const tab of document.querySelectorAll("nav a")) tab.ariaCurrent = tab.hash === `#${name}` ? "page" : null;
  let view;
  try {
    const queue = await read("queue");
    fill(document.getElementById("waiting"), queue.total > 0 && String(queue.total));
    fill(document.getElementById("who"), `Deciding as ${queue.by}`);
    view = await VIEWS[name](new URLSearchParams(query), queue);
  } catch (error) {
    view = { element: empty(error.message, h("a", { href: "#queue" }, "Back to the queue")) };
  }
  if (own !== turn) return;
  fill(main, view.element);
  main.ariaBusy = null;
  keys = view.keys ?? {};
  view.shown?.();
}

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || document.querySelector("dialog[open]")) return;
  if (event.target.matches("input")) {
    if (event.key === "Escape") event.target.blur();
    if (event.key === "Escape" || event.target.type !== "range" || event.key.length > 1) return;
  }
  const key = event.key;
  const destination = previousKey === "g" && AFTER_G[key];
  const act = destination ? () => (location.hash = destination) : (keys[key] ?? EVERYWHERE[key]);
  previousKey = key;
  if (!act) return;
  event.preventDefault();
  const moves = key.startsWith("Arrow") || "hjkl[]".includes(key);
  if (!isBusy() && (moves || !event.repeat)) act(); // a held key must not decide case after case
}

function switchTheme() {
  const isDark = (localStorage.theme ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "")) === "dark";
  document.documentElement.style.colorScheme = localStorage.theme = isDark ? "light" : "dark";
}

document.documentElement.style.colorScheme = localStorage.theme ?? "";
document.getElementById("theme").addEventListener("click", switchTheme);
document.getElementById("help").addEventListener("click", showKeys);
addEventListener("keydown", onKey);
addEventListener("hashchange", () => draw());
addEventListener("decided", (event) => draw().finally(event.detail));
addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  toast(event.reason.message, null, ".error");
});
draw();
