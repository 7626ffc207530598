// Times are seconds since 1970 in UTC. A period ends just before its end, and null is an open bound.

const format = (parts) => {
  const dates = new Intl.DateTimeFormat("en-GB", { ...parts, year: "numeric", timeZone: "UTC" });
  return (seconds) => dates.format(seconds * 1000);
};
const [year, month] = [format({}), format({ month: "short" })];

export const day = format({ day: "numeric", month: "short" });
export const isoDay = (seconds) => (seconds === null ? "" : new Date(seconds * 1000).toISOString().slice(0, 10));
export const yearOf = (seconds) => new Date(seconds * 1000).getUTCFullYear();
export const monthOf = (seconds) => yearOf(seconds) * 12 + new Date(seconds * 1000).getUTCMonth();
export const startOf = (year, month = 0) => new Date(0).setUTCFullYear(year, month, 1) / 1000;
export const now = () => Date.now() / 1000;

/** A source that says "1916" has not said "1 January". Other bounds are mostly the dates of documents. */
function unitOf(seconds, basis) {
  if (!["stated", "successor"].includes(basis) || seconds !== startOf(0, monthOf(seconds))) return day;
  return monthOf(seconds) % 12 ? month : year;
}

export const from = ({ start, startBasis = "stated" }) => unitOf(start, startBasis)(start);

export function until({ end, endBasis = "stated" }) {
  const unit = unitOf(end, endBasis);
  return unit === day || endBasis !== "stated" ? unit(end) : `the end of ${unit(end - 1)}`;
}

export function period(times) {
  if (times.start === null) return times.end === null ? "" : `until ${until(times)}`;
  if (times.end === null) return `since ${from(times)}${times.startBasis === "inferred" ? " (inferred)" : ""}`;
  const [first, last] = [from(times), until(times)];
  if (times.end - times.start <= 86400) return day(times.start);
  return last === `the end of ${first}` ? first : `${first} to ${last}`;
}
