// Talking to the server, and saying what came of it.

import { button, fill, h } from "./dom.js";

const TOAST_MILLISECONDS = 7000;
const made = []; // the ids of this visit's decisions and judgements, for undo
let busy = false;
let timer;

async function request(address, options) {
  const response = await fetch(address, options).catch(() => {
    throw new Error("The server has stopped. Run `nuggets review` again.");
  });
  const body = await response.json();
  if (!response.ok) throw Object.assign(new Error(body.error), { isRefusal: response.status === 400 });
  return body;
}

export const read = (name, parameters = {}) => request(`api/${name}?${new URLSearchParams(parameters)}`);

export const isBusy = () => busy;

/** Until the view has been drawn again, a second key press would decide about what is no longer there. */
async function write(name, body) {
  if (busy) return null;
  busy = true;
  try {
    const headers = { "Content-Type": "application/json" };
    const decision = await request(`api/${name}`, { method: "POST", headers, body: JSON.stringify(body) });
    await new Promise((drawn) => dispatchEvent(new CustomEvent("decided", { detail: drawn })));
    return decision;
  } finally {
    busy = false;
  }
}

export async function decide(name, body) {
  const decision = await write(name, body);
  if (!decision) return;
  made.push(decision.id);
  toast(decision.text, button("Undo", "u", () => undo(decision.id), ".plain"));
}

export async function undo(id = made.at(-1)) {
  if (busy) return;
  if (made.includes(id)) made.splice(made.indexOf(id), 1);
  toast(`Undone: ${(await write("undo", { id })).text}`);
}

export function toast(text, action, kind = "") {
  const box = document.getElementById("toast");
  fill(box, h(`div${kind}`, h("span", text), action));
  clearTimeout(timer);
  timer = setTimeout(() => fill(box), TOAST_MILLISECONDS);
}
