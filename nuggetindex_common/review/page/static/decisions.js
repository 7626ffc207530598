// The decisions in force, newest first.

import { read, undo } from "./api.js";
import { button, empty, h, plural } from "./dom.js";

const WHEN = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

export async function decisionsView() {
  const { decisions, total } = await read("decisions");
  if (!total) return { element: empty("No decisions yet", "Each will be listed here with who made it and when, and can be undone.") };
  const row = ({ id, by, at, text }) =>
    h(
      "div.decision",
      h("div", h("span.said", text), h("span.quiet", `${by} · ${WHEN.format(at * 1000)}`)),
      button("Undo", "", () => undo(id)),
    );
  const more = total > decisions.length && h("p.quiet", "`nuggets decide list` prints the older ones.");
  return { element: h("div.page.narrow", h("h1", plural(total, "decision")), decisions.map(row), more) };
}
