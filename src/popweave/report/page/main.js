// The address holds what is chosen: a region, a search, a finding and the scope of the figures.
// The controls and the page are both set from it, so they agree after Back and after a reload.

const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const namesOf = (r) => [r.region, r.name, r.country, countryName(r)];
const texts = REGIONS.map((r) => {
  const words = [r.status, r.seed_origin, r.marginals_origin];
  return plain([...namesOf(r), ...words, ...words.map(inWords), r.note].join(" "));
});
const buttons = [...document.querySelectorAll("[data-finding]")];
const table = makeTable(open), map = makeMap(open, table.measure), population = makePopulation();
const address = () => new URLSearchParams(location.hash.slice(1));

function remember(changes) {
  const state = address();
  for (const [key, value] of Object.entries(changes)) value ? state.set(key, value) : state.delete(key);
  history.replaceState(null, "", `#${state}`);
}

function reveal(id) {
  const { top } = byId(id).getBoundingClientRect();
  if (top < 0 || top > innerHeight - 160) byId(id).scrollIntoView();
}

function show(index, lacking) {
  if (index >= 0) showDetail(REGIONS[index]);
  else byId("detail").replaceChildren(element("p", { class: "note-text" }, lacking));
  map.outline(index);
  table.highlight(index);
}

function open(index) {
  show(index);
  remember({ region: REGIONS[index].region });
  reveal("detail");
}

// Lists the regions that the address keeps, and gives the one that fits its search best.
function filter() {
  const search = address().get("search") ?? "", query = plain(search).trim();
  const pressed = buttons.find((button) => button.dataset.finding === address().get("finding"));
  const among = pressed ? DATA.findings[pressed.dataset.finding] : [...REGIONS.keys()];
  const found = table.list(among.filter((i) => query.split(/\s+/).every((word) => texts[i].includes(word))));
  map.keep(new Set(found));
  buttons.forEach((button) => button.setAttribute("aria-pressed", button === pressed));
  if (byId("search").value !== search) byId("search").value = search;
  const reasons = [pressed?.dataset.title, query && `“${search.trim()}”`].filter(Boolean);
  byId("filter").hidden = !reasons.length;
  byId("filter-name").textContent = `Showing only ${whole(found.length)} of ${whole(REGIONS.length)} regions: ${reasons.join(", ")}.`;
  return found.find((i) => query && namesOf(REGIONS[i]).some((name) => plain(name) === query)) ?? found[0] ?? -1;
}

function narrow(changes) {
  remember(changes);
  const best = filter();
  show(best, "No region matches.");
  remember({ region: REGIONS[best]?.region });
}

function followAddress() {
  const best = filter(), code = address().get("region");
  const index = code ? REGIONS.findIndex((r) => r.region === code) : best;
  show(index, code ? `This run has no region “${code}”.` : "No region matches.");
  population.show(address().get("in") ?? "");
  map.paint();
  return code;
}

for (const button of buttons) {
  button.onclick = () => {
    const pressed = button.getAttribute("aria-pressed") === "true";
    narrow({ finding: pressed ? "" : button.dataset.finding, search: "" });
    if (!pressed) byId("regions-part").scrollIntoView();
  };
}
byId("filter-clear").onclick = () => {
  remember({ finding: "", search: "" });
  followAddress();
};
byId("search").oninput = () => narrow({ search: byId("search").value });
byId("population").onchange = () => {
  remember({ in: byId("scope").value });
  population.show(byId("scope").value);
};
window.onhashchange = () => void (followAddress() && reveal("detail"));
window.onpageshow = followAddress;
if (followAddress()) reveal("detail");
