// Judging random samples of each stage, beside the table that the judgements add up to.

import { decide, read } from "./api.js";
import { card } from "./card.js";
import { button, capitalised, empty, fill, h, link } from "./dom.js";

const STAGES = ["extraction", "normalisation", "validity", "conflicts"];

export async function sampleView(parameters) {
  const stage = parameters.get("stage") ?? STAGES[0];
  const skip = parameters.get("skip") ?? "";
  const { item, judged, table } = await read("sample", { stage, skip });
  const tabs = STAGES.map((name) => h("a", { href: link("sample", { stage: name }), "aria-current": name === stage }, capitalised(name)));
  const keys = Object.fromEntries(tabs.map((tab, index) => [index + 1, () => tab.click()]));
  const pass = () => location.replace(link("sample", { stage, skip: `${skip},${item.id}` }));
  const work = item
    ? judging(item, stage, Object.assign(keys, { s: pass }))
    : empty(judged || skip ? "That was the last one" : "Nothing to judge at this stage", "Choose another stage.");
  const chooser = h("div.line", h("div.chips", tabs), h("span.quiet", `${judged} judged`));
  return { element: h("div.page.sample", h("section", chooser, work), qualityTable(table, stage)), keys };
}

function judging(item, stage, keys) {
  const answers = {};
  const prompt = h("div.prompt", { "aria-live": "polite" });
  let asked = 0;
  function answer(isYes) {
    answers[item.questions[asked].name] = isYes;
    if (asked + 1 === item.questions.length) return decide("judge", { stage, id: item.id, answers });
    asked += 1;
    return ask();
  }
  function ask() {
    const progress = item.questions.length > 1 && h("span.quiet", `${asked + 1} of ${item.questions.length}`);
    const buttons = [button("Yes", "y", keys.y), button("No", "n", keys.n), button("Skip", "s", keys.s, ".plain")];
    fill(prompt, h("h2", item.questions[asked].text, progress), h("div.actions", buttons));
  }
  Object.assign(keys, { y: () => answer(true), n: () => answer(false) });
  ask();
  const side = (own, index) => (item.names.length ? h("div.named", h("h1", item.names[index]), card(own)) : card(own));
  return [prompt, h("div.sides", item.sides.map(side))];
}

function qualityTable(rows, current) {
  const share = (value, digits = 3) => (value === null ? "–" : value.toFixed(digits).replace(/^0/, ""));
  const row = ({ metric, judged, value, interval, paper }) =>
    h(
      "tr",
      h("th", { scope: "row" }, metric),
      h("td", h("b", share(value))),
      h("td.quiet", interval?.map((edge) => share(edge, 2)).join("–")),
      h("td.quiet", String(judged)),
      h("td.quiet", share(paper)),
    );
  const stage = ([name, own]) =>
    h(name === current ? "tbody.current" : "tbody", h("tr", h("th.stage", { colspan: 5 }, name)), own.map(row));
  const head = h("thead", h("tr", ["", "Yours", "95%", "n", "Paper"].map((name) => h("td.quiet", name))));
  const note = h("p.quiet", "From the samples judged so far, beside the paper's figures for its own corpus.");
  return h("aside", h("h2", "Construction quality"), note, h("table", head, [...Map.groupBy(rows, (own) => own.stage)].map(stage)));
}
