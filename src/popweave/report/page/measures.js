// What is known of a region in one number or word. The map, the table and the facts all show these.

const fixed = (digits, unit = "") => ({
  round: (value) => Number(value.toFixed(digits)),
  show: (value) => unit + value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
});
const PERCENT = { round: (share) => Number((100 * share).toFixed(1)) / 100, show: percent };
const ageShare = (from, to) => ({ pyramid }) => pyramid &&
  sum(pyramid.flatMap((ages) => ages.filter((_, i) => DATA.ageStarts[i] >= from && DATA.ageStarts[i] < to))) /
  sum(pyramid.flat());
const share = (name) => (place) => place.shares[name];

// `of` takes a region, and for those that are `shared` also a country or the run.
// `range` names the figure's 90% range among a region's `money`.
const MEASURES = [
  { name: "Persons per km²", of: (r) => (r.area ? r.persons / DATA.sample / r.area : null), format: fixed(1) },
  { name: "Under $3.00 a day", of: share("poor_300"), format: PERCENT, shared: true, range: "poor_300" },
  { name: "Under $4.20 a day", of: share("poor_420"), format: PERCENT, shared: true, range: "poor_420" },
  { name: "Under $8.30 a day", of: share("poor_830"), format: PERCENT, shared: true, range: "poor_830" },
  { name: "Mean dollars a day", of: share("dollars"), format: fixed(2, "$"), shared: true, range: "mean_dollars" },
  { name: "At school, of ages 6 to 14", of: share("school"), format: PERCENT, shared: true },
  { name: "In work, of ages 15 and over", of: share("work"), format: PERCENT, shared: true },
  { name: "Contacts a day", of: share("contacts"), format: fixed(1), shared: true },
  { name: "Urban", of: share("urban"), format: PERCENT, shared: true },
  { name: "Under 15", of: ageShare(0, 15), format: PERCENT, shared: true },
  { name: "65 and over", of: ageShare(65, Infinity), format: PERCENT, shared: true },
  { name: "Persons per household", of: (r) => (r.households ? (r.persons - (r.group_quarters ?? 0)) / r.households : null), format: fixed(2) },
  { name: "Persons", of: (r) => r.persons, format: fixed(0) },
  { name: "Tables from", of: (r) => r.marginals_origin },
  { name: "Households from", of: (r) => r.seed_origin },
  { name: "Targets", of: (r) => r.status },
  { name: "Largest gap to a target", of: (r) => r.max_error, format: fixed(1) },
  { name: "Effective households", of: (r) => r.effective_households, format: fixed(0) },
].filter(({ of }) => REGIONS.some((r) => of(r) != null));

// Numbers are rounded as they are shown, so that a colour never contradicts a figure.
function valueOf({ of, format }, place) {
  const value = of(place);
  return value == null ? null : format ? format.round(value) : value;
}
function textOf(measure, place) {
  const value = valueOf(measure, place);
  return value === null ? "" : measure.format ? measure.format.show(value) : inWords(value);
}

function facts(place, measures) {
  const known = measures.filter((measure) => valueOf(measure, place) !== null);
  return element("dl", { class: "facts" }, ...known.map((measure) => {
    const [low, high] = ["low", "high"].map((end) => place.money?.[`${measure.range}_${end}`]);
    const range = low == null ? "" : element("small", { title: "90% range" },
      ` ${measure.format.show(low)} to ${measure.format.show(high)}`);
    return element("div", {}, element("dt", {}, measure.name), element("dd", {}, textOf(measure, place), range));
  }));
}
