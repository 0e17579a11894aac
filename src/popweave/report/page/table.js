// The table of regions. Rows are made a page at a time, as they scroll into view.

const PAGE = 100;
// A column is a measure. A narrow screen leaves out those that are `wide`.
const named = (name) => MEASURES.find((measure) => measure.name === name);
const COLUMNS = [
  { name: "Region", of: (r) => r.region, text: true, wide: REGIONS.some((r) => r.name) },
  REGIONS.some((r) => r.name) && { name: "Name", of: (r) => r.name || r.region, text: true },
  Object.keys(DATA.countries).length > 1 && { name: "Country", of: countryName, text: true, wide: true },
  { ...named("Targets"), wide: true },
  named("Persons"),
].filter(Boolean);

function makeTable(choose) {
  const body = byId("regions").tBodies[0], scroller = byId("scroller");
  const collate = new Intl.Collator("en", { numeric: true }).compare;
  let columns = COLUMNS, listed = [], chosen = -1, sorted = { name: "", sign: 1 };
  const classes = ({ format, wide }) => [format && "number", wide && "wide"].filter(Boolean).join(" ");

  function addPage() {
    for (const i of listed.slice(body.rows.length, body.rows.length + PAGE)) {
      const cells = columns.map((column) =>
        element("td", { class: classes(column) }, column.text ? column.of(REGIONS[i]) : textOf(column, REGIONS[i])));
      const row = element("tr", { "data-index": i, tabindex: 0, class: i === chosen ? "chosen" : "" }, ...cells);
      row.onclick = () => choose(i);
      row.onkeydown = (event) => void (event.key === "Enter" && choose(i));
      body.append(row);
    }
  }
  function header(column) {
    const cell = element("th", { class: classes(column) }, element("button", {}, column.name));
    if (column.name === sorted.name) cell.setAttribute("aria-sort", sorted.sign > 0 ? "ascending" : "descending");
    cell.onclick = () => {
      sorted = { name: column.name, sign: column.name === sorted.name ? -sorted.sign : 1 };
      list(listed);
    };
    return cell;
  }
  function list(indexes) {
    const by = columns.find(({ name }) => name === sorted.name);
    const compare = by?.format ? (a, b) => (a ?? -1) - (b ?? -1) : collate;
    listed = indexes.sort((a, b) => (by && sorted.sign * compare(by.of(REGIONS[a]), by.of(REGIONS[b]))) || a - b);
    byId("regions").tHead.rows[0].replaceChildren(...columns.map(header));
    body.replaceChildren();
    scroller.scrollTop = 0;
    addPage();
    byId("count").textContent = `${whole(listed.length)} of ${whole(REGIONS.length)} regions`;
    return listed;
  }
  scroller.onscroll = () => {
    if (scroller.scrollTop + 2 * scroller.clientHeight > scroller.scrollHeight) addPage();
  };

  // The last column is what the map is coloured by.
  function measure(shown) {
    columns = [...COLUMNS.filter(({ name }) => name !== shown.name), shown];
    list(listed);
  }
  function highlight(index) {
    chosen = index;
    for (const row of body.rows) row.classList.toggle("chosen", Number(row.dataset.index) === index);
  }
  return { list, highlight, measure };
}
