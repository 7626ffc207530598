// One nugget, with its span lit in each source.

import { day, from, until } from "./dates.js";
import { h, plural, spaced } from "./dom.js";

const LONG_TEXT = 90;
const BASES = { stated: "stated", revision: "from a revision", successor: "from its successor", inferred: "inferred" };

export const badge = (kind, label = kind) => h(`span.badge.${kind}`, label);

export function card(side, ...controls) {
  const status = side.rank === "preferred" && side.status !== "deprecated" ? "preferred" : side.status;
  const known = (basis) => basis && h("span.quiet", ` · ${BASES[basis]}`);
  return h(
    "article.card",
    h("div.standing", badge(status), h("span.quiet", plural(side.publishers.length, "publisher"))),
    h(side.text.length > LONG_TEXT ? "h3.long" : "h3", side.text),
    h(
      "dl",
      side.typed && [h("dt", "Triple"), h("dd", side.subject, " ", h("code", spaced(side.predicate)), " ", h("b", side.object))],
      side.start !== null && [h("dt", "From"), h("dd", from(side), known(side.startBasis))],
      side.end !== null && [h("dt", "Until"), h("dd", until(side), known(side.endBasis))],
      side.start === null && side.end === null && [h("dt", "Dates"), h("dd", "No start or end")],
      side.scope !== "global" && [h("dt", "Scope"), h("dd", side.scope)],
      [h("dt", "Why"), h("dd", side.reason)],
    ),
    side.sources.map(excerpt),
    side.moreSources > 0 && h("p.quiet", `and ${plural(side.moreSources, "more source")}`),
    controls.length > 0 && h("footer", controls),
  );
}

function excerpt(source) {
  const name = source.title ?? (!source.id.endsWith(`/${source.publisher}`) && source.id);
  const date = source.date === null ? "undated" : day(source.date);
  const details = [name !== source.publisher && name, source.page && `page ${source.page}`, date];
  const tight = (text) => text.replace(/\n\s*\n/g, "\n");
  return h(
    "figure",
    h("figcaption", { title: source.id }, h("b", source.publisher), h("span.quiet", ` · ${details.filter(Boolean).join(" · ")}`)),
    h("blockquote", tight(source.before), h("mark", source.quote), tight(source.after)),
  );
}
