// The table of regions. Rows are made a page at a time, as they scroll into view.

const PAGE = 100;
const COLUMNS = [
  ["region", "Region"], ["name", "Name"], ["status", "Status"], ["seed_origin", "Seed"],
  ["marginals_origin", "Marginals"], ["persons", "Persons", whole],
  ["max_error", "Largest error", decimal], ["effective_households", "Effective households", whole],
].filter(([key]) => REGIONS.some((r) => r[key] !== ""));

function makeTable(choose) {
  const body = byId("regions").tBodies[0], scroller = byId("scroller");
  const collate = new Intl.Collator("en", { numeric: true }).compare;
  let listed = [], chosen = -1, order = (a, b) => a - b;

  function addPage() {
    for (const i of listed.slice(body.rows.length, body.rows.length + PAGE)) {
      const cells = COLUMNS.map(([key, , format]) => format
        ? element("td", { class: "number" }, format(REGIONS[i][key]))
        : element("td", { title: REGIONS[i][key] }, REGIONS[i][key]));
      const row = element("tr", { "data-index": i, tabindex: 0, class: i === chosen ? "chosen" : "" }, ...cells);
      row.onclick = () => choose(i);
      row.onkeydown = (event) => void (event.key === "Enter" && choose(i));
      body.append(row);
    }
  }
  function list(indexes) {
    listed = indexes.sort(order);
    body.replaceChildren();
    scroller.scrollTop = 0;
    addPage();
    byId("count").textContent = `${whole(listed.length)} of ${whole(REGIONS.length)} regions`;
    return listed;
  }
  scroller.onscroll = () => {
    if (scroller.scrollTop + 2 * scroller.clientHeight > scroller.scrollHeight) addPage();
  };

  const headers = COLUMNS.map(([key, title, format]) => {
    const header = element("th", { class: format ? "number" : "" }, element("button", {}, title));
    header.onclick = () => {
      const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      headers.forEach((other) => other.removeAttribute("aria-sort"));
      header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const compare = format ? (a, b) => a - b : collate;
      order = (a, b) => sign * compare(REGIONS[a][key], REGIONS[b][key]) || a - b;
      list(listed);
    };
    return header;
  });
  byId("regions").tHead.rows[0].append(...headers);

  function highlight(index) {
    chosen = index;
    for (const row of body.rows) row.classList.toggle("chosen", Number(row.dataset.index) === index);
  }
  return { list, highlight };
}
