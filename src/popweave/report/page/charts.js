// One region: its facts, its age pyramid, and its targets against what was written.

function mark(kind, from, to) {
  const width = to === undefined ? "" : `width:${100 * (to - from)}%`;
  return element("div", { class: kind, style: (from ? `left:${100 * from}%;` : "") + width });
}
const track = (...marks) => element("div", { class: "track" }, ...marks);
const heading = (title, aside) => element("h3", {}, `${title} `, element("small", {}, aside));

function pyramid([women, men]) {
  const total = sum(women) + sum(men), starts = DATA.ageStarts;
  // A bar is persons per year of age, in case the classes differ in width.
  const years = (i) => (i + 1 < starts.length ? starts[i + 1] - starts[i] : Math.max(85 - starts[i], 5));
  const most = largest(starts.flatMap((_, i) => [women[i] / years(i), men[i] / years(i)]));
  const rows = DATA.ages.map((age, i) =>
    element("div", { class: "row", title: `${whole(women[i])} women, ${whole(men[i])} men` },
      element("span", {}, percent(women[i] / total)),
      track(mark("bar women", 0, women[i] / years(i) / most)),
      element("span", { class: "age" }, age),
      track(mark("bar men", 0, men[i] / years(i) / most)),
      element("span", {}, percent(men[i] / total))));
  const sides = `women left, men right; ${percent(sum(men) / total)} male`;
  return element("div", { class: "chart pyramid" }, heading("Age", sides), ...rows.reverse());
}

function targets(region, controls) {
  const [level, attribute] = DATA.controls[controls[0][0]];
  const total = (region[`${level}s`] ?? sum(controls.map((control) => control[2]))) || 1;
  const most = largest(controls.flatMap(([, a, b, , high = 0]) => [a, b, high * total])) || 1;
  const rows = controls.map(([position, target, written, low, high]) => {
    const label = DATA.controls[position][2];
    const marks = [mark("bar", 0, written / most), mark("target", target / most)];
    let title = `${label}: target ${decimal(target)}, built ${whole(written)}`;
    if (high !== undefined) {
      marks.push(mark("interval", (low * total) / most, (high * total) / most));
      title += `; 90% interval ${percent(low)} to ${percent(high)}`;
    }
    const missed = region.status === "relaxed" && Math.abs(written - target) > 1 + 0.01 * target;
    return element("div", { class: missed ? "row missed" : "row", title },
      element("span", {}, label), track(...marks), element("span", {}, percent(written / total)));
  });
  const origin = Object.hasOwn(region.origins, attribute) ? `, from ${inWords(region.origins[attribute])}${DATA.carried ?? ""}` : "";
  const folded = rows.length > 12 && !rows.some((row) => row.classList.contains("missed"));
  const body = folded ? [element("details", {}, element("summary", {}, `${rows.length} targets`), ...rows)] : rows;
  return element("div", { class: "chart" }, heading(columnTitle(attribute), `${level}s${origin}`), ...body);
}

function charts(region) {
  const tables = new Map();
  for (const control of region.controls) {
    const key = DATA.controls[control[0]].slice(0, 2).join();
    tables.set(key, [...(tables.get(key) ?? []), control]);
  }
  return element("div", { class: "charts" }, ...[...tables.values()].map((controls) => targets(region, controls)));
}

function aboutMoney({ money }) {
  if (!money?.welfare) return "";
  const basis = {
    survey: `They follow the national survey of ${money.survey_year}.`,
    interpolated: "They lie between two national surveys.",
    extrapolated: `They are carried from the national survey of ${money.survey_year}.`,
    scenario: `They are a scenario that starts from the survey of ${money.survey_year}.`,
    predicted: "The country has no survey, so they are predicted.",
  }[money.basis] ?? "";
  return element("p", { class: "aside" },
    `Dollars are ${money.welfare} per member, at the purchasing power of 2021. ${basis} ` +
    "The small figures are 90% ranges.");
}

function showDetail(region) {
  const codes = [countryName(region), region.region].filter((text) => text && text !== regionName(region));
  const parts = [
    element("h2", {}, `${regionName(region)} `, element("small", {}, codes.join(" · "))),
    element("p", {}, `${whole(region.persons)} persons in ${whole(region.households)} households.`),
    facts(region, MEASURES.filter(({ name }) => name !== "Persons")),
    aboutMoney(region),
    region.note && element("p", { class: "note-text" }, region.note),
    region.pyramid && pyramid(region.pyramid),
    element("div", { class: "legend" },
      swatch("var(--pale)", "built"), swatch("var(--ink);width:2px", "target"),
      region.controls.some((control) => control.length > 3)
        ? swatch("#b86e00;height:2px;vertical-align:middle", "90% interval of a predicted share") : ""),
    charts(region),
    ...region.parents.flatMap((title) => [
      element("h2", { class: "parent" }, `Together with the other zones of ${title}`),
      charts({ controls: DATA.parents[title], origins: {}, status: region.status }),
    ]),
  ];
  byId("detail").replaceChildren(...parts.filter(Boolean));
}
