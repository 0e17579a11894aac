// The map: regions coloured by one measure, with households and sites on top.

const COLOURS = ["#2f6f9f", "#e0a030", "#4f9d7a", "#b0689c", "#c4432b", "#7fc0e0", "#8a7a55"];
const RAMP = ["#f3e6a8", "#b4d6a2", "#63b0ae", "#3580ad", "#263f85"];
const NO_VALUE = "#c9cfd6";
const KINDS = {
  exact: COLOURS[0], relaxed: COLOURS[4], unfitted: COLOURS[3], empty: NO_VALUE,
  own: COLOURS[0], donors: COLOURS[2], "stand-in": COLOURS[1], generated: COLOURS[3],
  survey: COLOURS[0], published: COLOURS[2], imputed: COLOURS[1], grid: COLOURS[3], inherited: COLOURS[5],
};

// Numbers fall into five classes of about as many regions each. A class is named by its own ends.
function scale(values, format) {
  const known = values.filter((value) => value !== null);
  const lacking = known.length < values.length ? [swatch(NO_VALUE, "unknown")] : [];
  if (!format) {
    const colour = (kind) => KINDS[kind] ?? COLOURS[5];
    return [colour, [...new Set(known)].sort().map((kind) => swatch(colour(kind), inWords(kind)))];
  }
  known.sort((a, b) => a - b);
  const starts = [...new Set(RAMP.map((_, i) => known[Math.floor((i * known.length) / RAMP.length)]))];
  const classOf = (value) => starts.findLastIndex((start) => start <= value);
  const step = (RAMP.length - 1) / Math.max(starts.length - 1, 1);
  const colour = (value) => (value === null ? NO_VALUE : RAMP[Math.round(step * classOf(value))]);
  const legend = starts.map((start, i) => {
    const end = known.findLast((value) => classOf(value) === i);
    return swatch(colour(start), end > start ? `${format.show(start)} to ${format.show(end)}` : format.show(start));
  });
  return [colour, [...legend, ...lacking]];
}

function pointLayers({ households, sites }) {
  const layers = [];
  if (households.length) {
    const most = largest(households.map((dot) => dot[2])) || 1, bySize = ["", "", "", ""];
    for (const [x, y, n] of households) bySize[Math.round(3 * Math.sqrt(n / most))] += `M${x} ${y}h.01`;
    const dots = bySize.map((d, i) => element("path", { class: "households", d, "stroke-width": 1.3 + i }));
    layers.push(["households", "var(--ink)", dots]);
  }
  [...new Set(sites.map((site) => site.kind))].forEach((kind, i) => {
    const stroke = COLOURS[(4 + 3 * i) % COLOURS.length];
    const dots = sites.filter((site) => site.kind === kind).map((site) => {
      const places = site.capacity == null ? "" : ` of ${whole(site.capacity)} places`;
      const title = `${site.name || kind}: ${whole(site.assigned)} assigned${places}`;
      return element("path",
        { class: site.fabricated ? "site fabricated" : "site", d: `M${site.x} ${site.y}h.01`, stroke },
        element("title", {}, title + (site.fabricated ? " (fabricated)" : "")));
    });
    layers.push([kind, stroke, dots]);
  });
  return layers;
}

function makeMap(choose, onMeasure) {
  const svg = byId("map"), { size, paths, tiles, sites } = DATA.map;
  const shapes = REGIONS.map((_, i) => element("path", { class: "region", d: paths[i], "data-index": i }, element("title")));
  // Regions that a filter leaves out lie above the points, and so hide theirs.
  const [kept, points, left, outline] = [element("g"), element("g"), element("g"), element("path", { class: "chosen" })];
  svg.append(kept, points, left, outline);
  const switches = pointLayers(DATA.map).map(([name, colour, dots]) => {
    const layer = points.appendChild(element("g"));
    for (const dot of dots) layer.append(dot);
    // Points would hide the colours, so they start on only where there are none to compare.
    const box = element("input", { type: "checkbox", autocomplete: "off" });
    box.checked = paths.filter(Boolean).length < 2;
    box.onchange = () => (layer.style.display = box.checked ? "" : "none");
    byId("layers").append(element("label", { style: `accent-color:${colour}` }, box, `${name} `));
    return box;
  });

  const unmapped = paths.filter((path) => !path).length;
  const remarks = [
    tiles && "No boundaries: each tile is a region.",
    unmapped && `Without a shape: ${whole(unmapped)} of the regions.`,
    sites.some((site) => site.fabricated) && "Square sites are fabricated.",
    "Ctrl and the wheel zoom.",
  ].filter(Boolean).join(" ");
  const menu = byId("colour");
  menu.append(...MEASURES.map(({ name }) => element("option", {}, name)));
  menu.selectedIndex = Math.max(0, MEASURES.findIndex(({ of }) => REGIONS.some((r) => of(r) !== of(REGIONS[0]))));
  function paint() {
    const measure = MEASURES[menu.selectedIndex], values = REGIONS.map((r) => valueOf(measure, r));
    const [colour, legend] = scale(values, measure.format);
    shapes.forEach((shape, i) => {
      const names = [regionName(REGIONS[i]), countryName(REGIONS[i]), REGIONS[i].region];
      shape.setAttribute("fill", colour(values[i]));
      shape.firstChild.textContent = `${[...new Set(names.filter(Boolean))].join(", ")}: ${textOf(measure, REGIONS[i])}`;
    });
    byId("legend").replaceChildren(...legend, element("span", { class: "end" }, remarks));
    switches.forEach((box) => box.onchange());
    onMeasure(measure);
  }
  menu.onchange = paint;

  let view, grabbed = null, pressed;
  const look = (...box) => svg.setAttribute("viewBox", (view = box).join(" "));
  const at = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  function zoom(factor, { x, y } = { x: view[0] + view[2] / 2, y: view[1] + view[3] / 2 }) {
    const k = Math.min(Math.max(factor, size[0] / 400 / view[2]), (1.04 * size[0]) / view[2]);
    look(x - k * (x - view[0]), y - k * (y - view[1]), k * view[2], k * view[3]);
  }
  byId("zoom-in").onclick = () => zoom(0.5);
  byId("zoom-out").onclick = () => zoom(2);
  const frame = (x, y, width, height) => look(x - width / 50, y - height / 50, 1.04 * width, 1.04 * height);
  byId("zoom-all").onclick = () => frame(0, 0, ...size);
  byId("zoom-all").onclick();
  svg.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // the wheel alone scrolls the page
    event.preventDefault();
    zoom(event.deltaY > 0 ? 1.25 : 0.8, at(event));
  }, { passive: false });
  svg.onpointerdown = (event) => ([grabbed, pressed] = [at(event), event]);
  svg.onpointerup = svg.onpointerleave = svg.onpointercancel = () => (grabbed = null);
  svg.onpointermove = (event) => {
    if (grabbed) look(view[0] + grabbed.x - at(event).x, view[1] + grabbed.y - at(event).y, view[2], view[3]);
  };
  svg.onclick = (event) => {
    const dragged = Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) > 4;
    if (!dragged && event.target.dataset.index) choose(Number(event.target.dataset.index));
  };
  return {
    paint,
    outline: (index) => outline.setAttribute("d", paths[index] ?? ""),
    keep(indexes) {
      shapes.forEach((shape, i) => {
        shape.classList.toggle("out", !indexes.has(i));
        (indexes.has(i) ? kept : left).append(shape);
      });
      const { x, y, width, height } = kept.getBBox();
      if (width && left.childElementCount) frame(x - width / 4, y - height / 4, 1.5 * width, 1.5 * height);
      else frame(0, 0, ...size);
    },
  };
}
