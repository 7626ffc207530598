// The cases that wait, beside the one in hand.

import { read } from "./api.js";
import { badge } from "./card.js";
import { casePanel, titleOf } from "./case.js";
import { empty, fill, h, plural } from "./dom.js";

const KINDS = {
  against_decision: ["New evidence", "deprecated", "A source has gone against a decision since it was made. The decision still stands."],
  dispute: ["Dispute", "contested", "Sources disagree, so a search shows every side."],
  overturn: ["Overturn", "preferred", "One source's stated change has ended what several agreed on."],
  change: ["Changed", "active", "A fact that searches often return no longer holds."],
  challenge: ["Challenge", "ended", "A lone source disagrees with a consensus, and is left out of searches."],
  unconfirmed: ["Unconfirmed", "ended", "Only one web search result says this."],
};

let position = 0; // outlasts a decision, so that the next case comes up

export async function queueView(_, { cases, total, nuggets }) {
  if (!cases.length) {
    const hint = [`The index has ${plural(nuggets, "nugget")}. `, h("a", { href: "#sample" }, "Judge a sample")];
    return { element: empty("Nothing waits for review", hint, " to see how well they were built.") };
  }
  const label = ({ kind }) => badge(KINDS[kind][1], KINDS[kind][0]);
  const rows = cases.map((own, index) =>
    h(
      "button.row",
      { onclick: () => open(index), title: titleOf(own.sides[0]) },
      h("b", titleOf(own.sides[0])),
      h("span.line", h("span.quiet", [...new Set(own.sides.map((side) => side.object || side.text))].join(" / ")), label(own)),
    ),
  );
  const detail = h("div.detail");
  const [up, down] = [-1, 1].map((step) => () => open(position + step));
  const moves = { k: up, ArrowUp: up, j: down, ArrowDown: down };
  const keys = { ...moves };

  async function open(index) {
    const own = cases[(position = Math.max(0, Math.min(index, cases.length - 1)))];
    for (const key of Object.keys(keys)) if (!(key in moves)) delete keys[key];
    rows.forEach((row, other) => (row.ariaCurrent = other === position ? "true" : null));
    rows[position].scrollIntoView({ block: "nearest" });
    const { sides } = await read("nuggets", { ids: own.sides.map((side) => side.id) });
    if (own !== cases[position]) return;
    const retrieved = own.retrievals ? ` Retrieved ${plural(own.retrievals, "time")}.` : "";
    const heading = h("div.line", label(own), h("span.quiet", `${position + 1} of ${total.toLocaleString("en")}`));
    const accept = own.kind === "against_decision" ? "Keep the decision" : "Leave to the rules";
    const panel = casePanel(sides, { label: heading, note: KINDS[own.kind][2] + retrieved, accept });
    fill(detail, panel.element).scrollTop = 0;
    Object.assign(keys, panel.keys);
  }

  await open(position);
  const more = total > cases.length && h("p.quiet", `and ${plural(total - cases.length, "more case")}`);
  return {
    element: h("div.queue", h("aside", { "aria-label": "Cases" }, rows, more), detail),
    keys,
    shown: () => rows[position].scrollIntoView({ block: "nearest" }),
  };
}
