// What has been said of one subject, as bars coloured by state.

import { read } from "./api.js";
import { day, empty, h, link, now, period, plural, spaced, startOf, yearOf } from "./dom.js";

const LEGEND = { active: "Holds", ended: "Held, then ended", contested: "Contested", deprecated: "Ruled out", unsure: "Not known" };
const YEAR_STEPS = [1, 2, 5, 10, 20, 25, 50, 100, 200, 500, 1000, 2000];
const MOST_TICKS = 10;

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

async function suggestions(missing) {
  const { subjects } = await read("subjects");
  return [
    missing && h("p.quiet", `The index says nothing of “${missing}”.`),
    h("div.chips", subjects.map((subject) => h("a", { href: link("timeline", { subject }) }, subject))),
  ];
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
  const drawn = nuggets.filter((nugget) => nugget.typed || isDated(nugget) || nugget.status !== "active");
  const rest = nuggets.filter((nugget) => !drawn.includes(nugget));
  const edges = drawn.flatMap(stretches).flatMap(([start, end]) => [start, end]).filter((edge) => edge !== null);
  const axis = axisOver(edges.length ? edges : [now()]);

  const names = (name) => name.toLowerCase().includes(subject.toLowerCase());
  const isValue = (nugget) => nugget.typed && names(nugget.object) && !names(nugget.subject);
  const heading = (nugget) => (nugget.typed ? spaced(nugget.predicate) + (isValue(nugget) ? " of" : "") : "other statements");
  const row = (nugget) => {
    const label = nugget.typed ? (isValue(nugget) ? nugget.subject : nugget.object) : nugget.text;
    const bars = stretches(nugget).map(([start, end, state]) => {
      const [left, right] = [axis.place(start ?? -Infinity), axis.place(end ?? Infinity)];
      const when = state === "event" ? day(start) : `${LEGEND[state]}: ${period({ start, end })}`;
      return h(`i.bar.${state}`, { style: { left: `${left}%`, width: `${right - left}%` }, title: `${nugget.text}\n${when}` });
    });
    const href = link("nugget", { id: nugget.id });
    return h("a.lane", { href }, h("span.label", { title: nugget.text }, label), h("span.track", axis.lines(), bars));
  };
  const earliest = (nugget) => stretches(nugget).find(([, , state]) => state !== "unsure")?.[0] ?? -1e15;
  const inOrder = (own) => own.sort((one, other) => earliest(one) - earliest(other));
  const groups = [...Map.groupBy(drawn, heading)].map(([name, own]) => [h("h2", name), inOrder(own).map(row)]);
  const legend = Object.entries({ ...LEGEND, event: "Event" }).map(([state, label]) => h("span", h(`i.bar.${state}`), label));
  const plain = (nugget) => h("a.said", { href: link("nugget", { id: nugget.id }) }, nugget.text);
  return [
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
