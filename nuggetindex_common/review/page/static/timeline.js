// What has been said of one subject, as bars coloured by state.

import { read } from "./api.js";
import { from, now, period, startOf, yearOf } from "./dates.js";
import { empty, h, link, plural, spaced } from "./dom.js";

const LEGEND = {
  active: "Holds",
  ended: "Held, then ended",
  contested: "Contested",
  deprecated: "Ruled out",
  unsure: "Not known",
  event: "Event",
};
const YEAR_STEPS = [1, 2, 5, 10, 20, 25, 50, 100, 200, 500, 1000, 2000];
const MOST_TICKS = 8;
const DECADE = 10 * 365 * 86400;

export async function timelineView(parameters) {
  const subject = parameters.get("subject")?.trim() ?? "";
  const box = h("input.large", { type: "search", placeholder: "Whose timeline?", "aria-label": "Subject", value: subject });
  const onsubmit = (event) => {
    event.preventDefault();
    location.hash = link("timeline", { subject: box.value });
  };
  const { nuggets, total } = subject ? await read("timeline", { subject }) : { nuggets: [] };
  const body = nuggets.length ? chart(nuggets, total, subject) : await suggestions(subject);
  return { element: h("div.page", h("form", { onsubmit }, box), body), shown: () => subject || box.focus() };
}

export async function subjectChips(address, most) {
  const { subjects } = await read("subjects");
  return h("div.chips", subjects.slice(0, most).map((subject) => h("a", { href: address(subject) }, subject)));
}

async function suggestions(missing) {
  const chips = await subjectChips((subject) => link("timeline", { subject }));
  return [missing && h("p.quiet", `The index says nothing of “${missing}”.`), chips];
}

/** A sentence is drawn at the time it tells of; a fact with a value, through each of its states. */
function stretches(nugget) {
  if (nugget.focus && !nugget.typed && nugget.status === "active" && (nugget.event || nugget.startBasis !== "stated")) {
    const [start, end] = nugget.focus;
    return [[start ?? end, nugget.event ? start : (end ?? start), "event"]];
  }
  const hasEnded = nugget.status === "deprecated" || (nugget.end !== null && nugget.end < now());
  const state = (status, known) => (!known ? "unsure" : status === "active" && hasEnded ? "ended" : status);
  return nugget.phases.map(([start, end, status, known]) => [start, end, state(status, known)]);
}

function chart(nuggets, total, subject) {
  const isDated = (nugget) => nugget.focus || nugget.end !== null || ![null, "inferred"].includes(nugget.startBasis);
  const isTimeless = ({ typed, status, start, end }) => typed && status === "active" && start === null && end === null;
  const timeless = nuggets.filter(isTimeless);
  const drawn = nuggets.filter((nugget) => !isTimeless(nugget) && (nugget.typed || isDated(nugget) || nugget.status !== "active"));
  const rest = nuggets.filter((nugget) => !drawn.includes(nugget) && !isTimeless(nugget));
  const edges = drawn.flatMap(stretches).flatMap(([start, end]) => [start, end]).filter((edge) => edge !== null);
  const isRecent = !edges.length || now() - Math.max(...edges) < DECADE;
  const axis = axisOver(isRecent ? [...edges, now()] : edges);

  const names = (name) => name.toLowerCase().includes(subject.toLowerCase());
  const isValue = (nugget) => nugget.typed && names(nugget.object) && !names(nugget.subject);
  const heading = (nugget) => (nugget.typed ? spaced(nugget.predicate) + (isValue(nugget) ? " of" : "") : "statements");
  const labelOf = (nugget) => (nugget.typed ? (isValue(nugget) ? nugget.subject : nugget.object) : nugget.text);
  const row = (nugget) => {
    const bars = stretches(nugget).map(([start, end, state]) => {
      const [left, right] = [axis.place(start ?? -Infinity), axis.place(end ?? Infinity)];
      const when = state === "event" ? from({ start }) : [LEGEND[state], period({ start, end })].join(" ");
      return h(`i.bar.${state}`, { style: { left: `${left}%`, width: `${right - left}%` }, title: `${nugget.text}\n${when}` });
    });
    const href = link("nugget", { id: nugget.id });
    const label = h("span.label", { title: nugget.text }, labelOf(nugget), nugget.typed && h("span.quiet", period(nugget)));
    return h("a.lane", { href }, label, h("span.track", axis.lines(), bars));
  };
  const earliest = (nugget) => stretches(nugget).find(([, , state]) => state !== "unsure")?.[0] ?? -1e15;
  const inOrder = (own) => own.sort((one, other) => earliest(one) - earliest(other));
  const groups = [...Map.groupBy(drawn, heading)].map(([name, own]) => [h("h2", name), inOrder(own).map(row)]);
  const used = new Set(drawn.flatMap(stretches).map(([, , state]) => state));
  const legend = Object.keys(LEGEND).map((state) => used.has(state) && h("span", h(`i.bar.${state}`), LEGEND[state]));
  const chip = (nugget) =>
    h("a", { href: link("nugget", { id: nugget.id }), title: nugget.text }, h("span.quiet", `${heading(nugget)} `), labelOf(nugget));
  const plain = (nugget) => h("a.said", { href: link("nugget", { id: nugget.id }) }, nugget.text);
  return [
    timeless.length > 0 && h("div.chips", timeless.map(chip)),
    drawn.length
      ? [h("div.legend.quiet", legend), h("div.chart", h("div.lane.axis", h("span"), h("span.track", axis.labels)), groups)]
      : empty("Nothing about it has a date"),
    rest.length > 0 && h("details", h("summary", `${plural(rest.length, "statement")} without a date`), rest.map(plain)),
    total > nuggets.length && h("p.quiet", `This shows ${nuggets.length} of ${plural(total, "nugget")}.`),
  ];
}

function axisOver(edges) {
  const [first, last] = [yearOf(Math.min(...edges)) - 1, yearOf(Math.max(...edges)) + 2];
  const step = YEAR_STEPS.find((size) => (last - first) / size <= MOST_TICKS);
  const margin = Math.floor((last - first) / 25);
  const [low, high] = [startOf(first - margin), startOf(last + margin)];
  const place = (seconds) => Math.max(0, Math.min(100, (100 * (seconds - low)) / (high - low)));
  const years = [];
  for (let year = Math.ceil(first / step) * step; year < last; year += step) years.push(year);
  const at = (year) => ({ style: { left: `${place(startOf(year))}%` } });
  return { place, labels: years.map((year) => h("b", at(year), String(year))), lines: () => years.map((year) => h("i.rule", at(year))) };
}
