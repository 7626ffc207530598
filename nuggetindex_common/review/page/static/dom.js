// Elements, and the words for dates. Strings only ever become text nodes.

export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value);
    else if (value !== undefined && value !== false) element.setAttribute(name, value);
  }
  return fill(element, children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return element;
}

export const button = (label, key, onclick, kind = "") =>
  h(`button${kind}`, { type: "button", onclick }, label, key && h("kbd", { "aria-hidden": "true" }, key));

export const link = (view, parameters) => `#${view}?${new URLSearchParams(parameters)}`;
export const empty = (title, ...hint) => h("div.empty", h("h2", title), h("p.quiet", ...hint));
export const plural = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
export const spaced = (name) => name.replaceAll("_", " ");
export const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

const DAY = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short", year: "numeric", timeZone: "UTC" });

export const day = (seconds) => DAY.format(seconds * 1000);
export const isoDay = (seconds) => (seconds === null ? "" : new Date(seconds * 1000).toISOString().slice(0, 10));
export const yearOf = (seconds) => new Date(seconds * 1000).getUTCFullYear();
export const startOf = (year, month = 0) => new Date(0).setUTCFullYear(year, month, 1) / 1000;
export const now = () => Date.now() / 1000;

export function period({ start, end }) {
  if (start !== null && end !== null) return `${day(start)} to ${day(end)}`;
  if (start !== null) return `since ${day(start)}`;
  return end === null ? "undated" : `until ${day(end)}`;
}
