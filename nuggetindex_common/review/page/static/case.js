// Rival nuggets side by side, with everything that can be decided about them.

import { decide, read } from "./api.js";
import { card } from "./card.js";
import { correctDialog, multiValuedDialog, namesDialog } from "./dialogs.js";
import { button, empty, h, link, spaced } from "./dom.js";

export const subjectOf = (side) => (side.typed ? side.subject : side.topic || side.subject);
export const titleOf = (side) => (side.typed ? `${side.subject} · ${spaced(side.predicate)}` : subjectOf(side));

export function casePanel(sides, { label, note, accept }) {
  let selected = 0;
  const act = (action, side) => () => decide("decide", { action, id: side.id });
  const choice = sides.length > 1 ? "Choose" : "Confirm";
  const cards = sides.map((side, index) =>
    card(
      side,
      button(choice, index < 9 && String(index + 1), act("prefer", side), ".primary"),
      button("Correct", "e", () => correctDialog(side), ".own"),
      button("Reject", "x", act("reject", side), ".own"),
    ),
  );
  const select = (index) => {
    selected = (index + sides.length) % sides.length;
    cards.forEach((element, own) => element.classList.toggle("selected", own === selected));
  };
  cards.forEach((element, index) => {
    for (const type of ["click", "focusin"]) element.addEventListener(type, () => select(index));
  });
  select(0);

  const [first] = sides;
  const actions = [
    sides.length > 1 && [sides.length > 2 ? "Keep all" : "Keep both", "b", act("keep_both", first)],
    accept && [accept, "a", act("accept", first)],
    ["Merge or split names", "m", () => namesDialog(sides)],
    first.typed && ["Multi-valued", "v", () => multiValuedDialog(first.predicate)],
    ["Timeline", "t", () => (location.hash = link("timeline", { subject: subjectOf(first) }))],
  ].filter(Boolean);
  const [left, right] = [-1, 1].map((step) => () => select(selected + step));
  return {
    element: h(
      "section.case",
      label,
      h("h1", titleOf(first)),
      note && h("p.quiet", note),
      h("div.actions", actions.map((action) => button(...action))),
      h("div.sides", cards),
    ),
    keys: {
      ...Object.fromEntries(actions.map(([, key, action]) => [key, action])),
      ...Object.fromEntries(sides.slice(0, 9).map((side, index) => [index + 1, act("prefer", side)])),
      ...{ ArrowLeft: left, h: left, ArrowRight: right, l: right },
      e: () => correctDialog(sides[selected]),
      x: () => act("reject", sides[selected])(),
    },
  };
}

let shownId;

export async function nuggetView(parameters) {
  const id = parameters.get("id");
  const back = () => history.back();
  const label = button("← Back", "Esc", back, ".plain");
  try {
    const { sides } = await read("nuggets", { ids: id, rivals: "yes" });
    shownId = id;
    const { element, keys } = casePanel(sides, { label });
    return { element: h("div.page", element), keys: { ...keys, Escape: back } };
  } catch (error) {
    const message = id === shownId && error.isRefusal ? "This nugget has been replaced" : error.message; // as by a correction
    return { element: empty(message, label), keys: { Escape: back } };
  }
}
