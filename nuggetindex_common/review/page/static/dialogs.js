// The decisions that need typing or a second thought, and the list of keys.

import { decide } from "./api.js";
import { isoDay } from "./dates.js";
import { button, fill, h, spaced } from "./dom.js";

const KEYS = [
  ["j k", "Next or previous case"],
  ["1 – 9", "Choose that side as the winner"],
  ["← →", "Select a side"],
  ["e", "Correct the selected side"],
  ["x", "Reject the selected side"],
  ["b", "Keep both"],
  ["a", "Leave the case to the rules"],
  ["m", "Merge or split names"],
  ["v", "Mark the predicate as multi-valued"],
  ["t", "The subject's timeline"],
  ["u", "Undo"],
  ["/", "Search"],
  ["[ ]", "In a search: the previous or next change"],
  ["y n s", "In a sample: yes, no, skip"],
  ["g", "Then q, s, t, a or d: go to that view"],
];

/** `submits` maps each button's label to what it does with the form's values. */
function open(title, content, submits = {}) {
  const error = h("p.error", { role: "alert" });
  const close = () => {
    dialog.close();
    dialog.remove();
  };
  async function onsubmit(event) {
    event.preventDefault();
    try {
      await submits[event.submitter.value](Object.fromEntries(new FormData(event.target)));
      close();
    } catch (failure) {
      fill(error, failure.message);
    }
  }
  const buttons = Object.keys(submits).map((value) => h("button.primary", { value }, value));
  const footer = h("footer", buttons, button(buttons.length ? "Cancel" : "Close", "Esc", close));
  const dialog = h("dialog", { "aria-label": title, onclose: close }, h("form", { onsubmit }, h("h2", title), content, error, footer));
  document.body.append(dialog);
  dialog.showModal();
  dialog.querySelector("input[autofocus]")?.select();
}

const field = (label, name, value, attributes = {}) =>
  h("label", label, h("input", { name, value, autocomplete: "off", ...attributes }));

export function correctDialog(side) {
  const was = {
    subject: side.subject,
    predicate: side.typed ? spaced(side.predicate) : "",
    object: side.object,
    start: isoDay(side.start),
    end: isoDay(side.end),
    text: "",
  };
  const date = { placeholder: "open" };
  const content = [
    h("p.said", side.text),
    field("Subject", "subject", was.subject),
    h("div.pair", field("Predicate", "predicate", was.predicate), field("Object", "object", was.object, { autofocus: "" })),
    h("div.pair", field("From", "start", was.start, date), field("Until (not included)", "end", was.end, date)),
    field("Wording", "text", "", { placeholder: "Leave empty to have it follow the triple" }),
  ];
  function save(values) {
    const changed = Object.entries(values).filter(([name, value]) => value.trim() !== was[name]);
    const given = changed.map(([name, value]) => [name, value.trim() || (["start", "end"].includes(name) ? "open" : "")]);
    return decide("correct", { id: side.id, ...Object.fromEntries(given) });
  }
  open("Correct this nugget", content, { Save: save });
}

export function namesDialog(sides) {
  const distinct = (part) => [...new Set(sides.map((side) => side[part]).filter(Boolean))];
  const [subjects, objects] = [distinct("subject"), distinct("object")];
  const areNames = objects.length > 1 && objects.every((object) => /^\p{L}/u.test(object));
  const [name, other = ""] = subjects.length === 1 && areNames ? objects : subjects;
  const known = { list: "names", required: "" };
  const content = [
    h("p.quiet", "Merged names are one subject and one value everywhere. Split names are kept apart."),
    h("div.pair", field("Name", "name", name, known), field("Other name", "other", other, { ...known, autofocus: "" })),
    h("datalist", { id: "names" }, [...subjects, ...objects].map((value) => h("option", { value }))),
  ];
  const send = (merge) => (values) => decide("name", { ...values, scope: sides[0].scope, merge });
  open("Merge or split names", content, { Merge: send(true), Split: send(false) });
}

export function multiValuedDialog(predicate) {
  const content = h("p.quiet", "Every subject may then have several values of it at once, and none ends or disputes another.");
  open(`Mark “${spaced(predicate)}” as multi-valued?`, content, { Mark: () => decide("multi_valued", { predicate }) });
}

export function showKeys() {
  const shown = (keys) => keys.split(" ").map((key) => (key === "–" ? " to " : h("kbd", key)));
  open("Keys", h("dl.keys", KEYS.map(([keys, meaning]) => [h("dt", shown(keys)), h("dd", meaning)])));
}
