// Who lives in the run, a country or a region: figures, a pyramid, contacts and any cross-table.

const shade = (share) => `background:rgba(47,111,159,${(0.9 * share).toFixed(2)})`;

function contactMatrix(title, means, mean, verb) {
  const most = largest(means.flat()) || 1;
  const rows = DATA.contactAges.map((other, j) => element("tr", {}, element("th", {}, other),
    ...DATA.contactAges.map((age, i) => element("td", {
      style: shade(means[i][j] / most),
      title: `A person of ${age} ${verb} ${means[i][j].toFixed(2)} others of ${other}`,
    }))));
  const foot = element("tr", {}, element("th"), ...DATA.contactAges.map((age) => element("th", {}, parseInt(age))));
  return element("div", {}, heading(title, `${mean.toFixed(2)} per person; darkest ${largest(means.flat()).toFixed(2)}`),
    element("table", { class: "contacts" }, ...rows.reverse(), foot));
}

function housemates({ aged, pairs }) {
  const means = pairs.map((row, i) => row.map((count) => count / (aged[i] || 1)));
  const matrix = contactMatrix("Housemates", means, sum(pairs.flat()) / (sum(aged) || 1), "lives with");
  matrix.append(element("div", { class: "legend" }, "A person's age runs across, and the other's upwards."));
  return matrix;
}

function dailyContacts({ daily, dailyMeans }) {
  const where = { home: "At home", school: "At school", work: "At work", community: "In the community" };
  return DATA.settings.map((setting, at) =>
    contactMatrix(where[setting], daily[at].map((row) => row.map((n) => n / 1000)), dailyMeans[at], "meets"));
}

// The counts are the lower triangle of a matrix over those categories that anybody has.
function crossTables({ used, counts }, down, across, blocks) {
  const categories = (attribute) => {
    const first = sum(DATA.attributes.slice(0, attribute).map(([, labels]) => labels.length));
    return DATA.attributes[attribute][1].map((label, i) => [label, used.indexOf(first + i)])
      .filter(([, position]) => position >= 0);
  };
  const count = (i, j) => (i < j ? count(j, i) : counts[(i * (i + 1)) / 2 + j]);
  const shares = byId("cross-shares").checked, columns = [...categories(across), ["all", null]];
  const cell = (i, j) => j === null
    ? element("td", { class: "number all" }, whole(count(i, i)))
    : element("td", { class: "number", style: shade((0.6 * count(i, j)) / count(i, i)) },
      shares ? percent(count(i, j) / count(i, i)) : whole(count(i, j)));
  const width = Math.ceil(columns.length / blocks), tables = [];
  for (let first = 0; first < columns.length; first += width) {
    const some = columns.slice(first, first + width);
    tables.push(element("table", {},
      element("tr", {}, element("th"), ...some.map(([label]) => element("th", { class: "number" }, label))),
      ...categories(down).map(([label, i]) =>
        element("tr", {}, element("th", {}, label), ...some.map(([, j]) => cell(i, j))))));
  }
  return tables;
}

function makePopulation() {
  const menu = byId("scope"), axes = [byId("cross-down"), byId("cross-across")], box = byId("cross-table");
  const regions = new Map(REGIONS.map((r) => [r.region, r]));
  const title = ({ kind, code }) => kind === "run" ? wholeRun()
    : kind === "country" ? DATA.countries[code] : `\u2003${regionName(regions.get(code))}`;
  menu.append(...DATA.scopes.map((scope) => element("option", { value: scope.code }, title(scope))));
  const attributes = DATA.attributes.map(([name]) => name);
  axes.forEach((axis, i) => {
    axis.append(...attributes.map((name) => element("option", { value: name }, columnTitle(name))));
    const usual = attributes.indexOf(["AGE", "EDUC"][i]);
    axis.selectedIndex = usual >= 0 ? usual : Math.min(i, attributes.length - 1);
  });
  byId("cross").hidden = !attributes.length;

  // A table that is too wide is cut between its columns, and never through a number.
  function showCrossTable() {
    const counts = DATA.scopes[menu.selectedIndex][byId("cross-level").value];
    for (let blocks = 1; attributes.length && blocks < 20; blocks++) {
      box.replaceChildren(...crossTables(counts, ...axes.map((axis) => axis.selectedIndex), blocks));
      if (box.scrollWidth <= box.clientWidth) break;
    }
  }
  function show(code) {
    menu.selectedIndex = Math.max(0, DATA.scopes.findIndex((scope) => scope.code === code));
    const scope = DATA.scopes[menu.selectedIndex];
    byId("figures").replaceChildren(facts(scope, MEASURES.filter((measure) => measure.shared)));
    byId("ages").replaceChildren(scope.pyramid ? pyramid(scope.pyramid) : "", scope.pairs ? housemates(scope) : "");
    byId("daily-part").hidden = !scope.daily;
    byId("daily").replaceChildren(...(scope.daily ? dailyContacts(scope) : []));
    showCrossTable();
  }
  window.addEventListener("resize", showCrossTable);
  return { show };
}
