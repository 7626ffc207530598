// A search box with a date slider. The slider spans the times at which the answer changes.

import { read } from "./api.js";
import { badge } from "./card.js";
import { day, isoDay, monthOf, now, period, startOf, yearOf } from "./dates.js";
import { button, empty, fill, h, link } from "./dom.js";
import { subjectChips } from "./timeline.js";

const TYPING_MILLISECONDS = 150;
const SUGGESTIONS = 6;

export async function searchView(parameters) {
  let changes = [];
  let turn = 0;
  let timer;
  const soon = () => {
    clearTimeout(timer);
    timer = setTimeout(run, TYPING_MILLISECONDS);
  };
  const goTo = (value) => {
    date.value = value;
    return run();
  };
  const question = { type: "search", placeholder: "Ask a question", "aria-label": "Question", oninput: soon };
  const box = h("input.large", { ...question, value: parameters.get("q") ?? "" });
  const date = h("input", { type: "date", "aria-label": "As of", value: parameters.get("as_of") ?? "", oninput: soon });
  const slider = h("input", { type: "range", "aria-label": "Month", oninput: () => goTo(isoDay(startOf(0, +slider.value))) });
  const [ticks, ends, caption, results] = [h("div.ticks"), h("div.ends.quiet"), h("p.quiet"), h("div.results")];
  const reset = button("Use the question's time", "", () => goTo(""), ".plain");
  const when = h("div.when", h("div.slider", slider, ticks, ends), date, h("div.line", caption, reset));

  const opening = empty("See what a search returns", "Then move the slider to see it at another time.");
  if (!box.value) opening.append(await subjectChips((q) => link("search", { q }), SUGGESTIONS));

  async function run() {
    const own = ++turn;
    const asked = { q: box.value, as_of: date.value };
    if (box.isConnected) history.replaceState(null, "", link("search", asked));
    const result = asked.q.trim() ? await read("search", asked) : null;
    if (own !== turn) return;
    when.hidden = !result;
    reset.hidden = !asked.as_of;
    if (!result) return fill(results, opening);
    changes = result.changes;
    showTime(result.time);
    const context = h("details", h("summary", "The context as a prompt gets it"), h("pre", result.context));
    fill(results, result.hits.length ? [result.hits.map(hit), context] : empty("Nothing found for that time", "Try another date, or other words."));
  }

  function showTime({ start, end, source }) {
    const first = (yearOf(Math.min(changes[0] ?? now(), now())) - 1) * 12;
    const last = monthOf(Math.max(changes.at(-1) ?? 0, now())) + 1;
    Object.assign(slider, { min: first, max: last, value: monthOf(source === "past" ? now() : (start ?? end ?? now())) });
    const place = (change) => ({ left: `${(100 * (monthOf(change) - first)) / (last - first)}%` });
    fill(ticks, changes.map((change) => h("i", { style: place(change) })));
    fill(ends, [first, last].map((month) => h("span", String(Math.floor(month / 12)))));
    const captions = { now: "As of now", past: "At any time, since the question is about the past" };
    fill(caption, captions[source] ?? (source === "as_of" ? `As of ${day(start)}` : `The question's time: ${period({ start, end })}`));
  }

  function step(direction) {
    const current = date.value || isoDay(now());
    const days = changes.flatMap((change, index) => (index ? [change] : [change - 86400, change])).map(isoDay);
    const next = direction > 0 ? days.find((own) => own > current) : days.findLast((own) => own < current);
    return next && goTo(next);
  }

  await run();
  const onsubmit = (event) => {
    event.preventDefault();
    run().then(() => slider.focus());
  };
  return {
    element: h("div.page.narrow", h("form", { onsubmit }, box), when, results),
    keys: { "/": () => box.select(), "[": () => step(-1), "]": () => step(1) },
    shown: () => box.value || box.focus(),
  };
}

function hit({ status, known, sides }) {
  const line = (side) => {
    const topic = side.topic && !side.text.includes(side.topic) && side.topic;
    const details = [topic, period(side), !known && "not known to hold then", side.publishers.slice(0, 3).join(", ")];
    const href = link("nugget", { id: side.id });
    return h("a", { href }, h("span.said", side.text), h("span.quiet", details.filter(Boolean).join(" · ")));
  };
  const state = status === "active" && sides[0].rank === "preferred" ? "preferred" : status;
  return h(known ? "div.hit" : "div.hit.unsure", badge(state), h("div", sides.map(line)));
}
