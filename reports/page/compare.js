// Two solvers on the same instances: a scatter plot, and the mean difference with its interval.
const MOST_POINTS = 4000;
const MEASURES = {
  "ratio to the optimum": (row) => (cell("proof", row) === "open" ? NaN : toNumber(cell("ratio_low", row))),
  objective: (row) => toNumber(cell("objective", row)),
  seconds: (row) => (cell("objective", row) ? toNumber(cell("seconds", row)) : NaN),
  "peak MB": (row) => (cell("objective", row) ? toNumber(cell("peak_mb", row)) : NaN),
};
const AXES = {
  "the second solver": null,
  "load of the shortest or given paths": "path_load",
  "largest degree": "max_degree",
  "largest ring": "max_ring",
  "mean path length": "path_length",
  calls: "calls",
};
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
// plotly reads its texts as markup.
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const digits = (value) => (Number.isNaN(value) ? "" : String(Number(value.toPrecision(4))));
let plotly;

async function loadPlotly() {
  add(document.body, "script", await unpacked(byId("plotly").textContent));
}

// A group is one problem, population and direction. A pair is one instance, with its seeds averaged.
function groupsOf(solvers, measure) {
  const pairs = new Map();
  for (const row of ofAnySolver) {
    const side = solvers.indexOf(cell("solver", row));
    if (side < 0) continue;
    const key = `${named.instance.codes[row]} ${named.problem.codes[row]}`;
    if (!pairs.has(key)) pairs.set(key, [[], []]);
    pairs.get(key)[side].push(row);
  }
  const groups = new Map();
  for (const sides of [...pairs.values()].filter(([a, b]) => a.length && b.length)) {
    const names = ["problem", "population", "direction"].map((name) => cell(name, sides[0][0]));
    const key = JSON.stringify(names);
    if (!groups.has(key)) groups.set(key, { names, pairs: [], leftOut: 0 });
    const [a, b] = sides.map((rows) => mean(rows.map(measure)));
    if (Number.isFinite(a - b)) groups.get(key).pairs.push({ a, b, rows: sides.flat() });
    else groups.get(key).leftOut += 1;
  }
  return [...groups.values()];
}

function summary({ names, pairs, leftOut }) {
  const differences = pairs.map(({ a, b }) => a - b);
  const count = differences.length;
  const centre = names[1] === settings.witnesses ? NaN : mean(differences);
  const variance = (mean(differences.map((d) => (d - centre) ** 2)) * count) / (count - 1);
  const t = settings.tQuantiles[Math.min(count - 1, settings.tQuantiles.length) - 1];
  const margin = count < 3 ? NaN : t * Math.sqrt(variance / count);
  const signs = [-1, 0, 1].map((sign) => differences.filter((d) => Math.sign(d) === sign).length);
  const interval = Number.isNaN(margin) ? "" : `${digits(centre - margin)} to ${digits(centre + margin)}`;
  return [...names, count, leftOut, ...signs, digits(centre), interval];
}

// Beyond what a browser draws quickly: the largest differences, and an even share of the rest.
function drawnPairs(pairs) {
  if (pairs.length <= MOST_POINTS) return new Set(pairs);
  const sorted = [...pairs].sort((p, q) => Math.abs(q.a - q.b) - Math.abs(p.a - p.b));
  const step = Math.ceil((2 * pairs.length) / MOST_POINTS);
  return new Set(sorted.filter((_, place) => place < MOST_POINTS / 2 || place % step === 0));
}

async function compare() {
  if (!byId("compare").open) return;
  await (plotly ??= loadPlotly());
  const [one, other, measure, axis] = ["one", "other", "measure", "axis"].map((id) => byId(id).value);
  const groups = groupsOf([one, other], MEASURES[measure]);
  const body = byId("differences").tBodies[0];
  body.replaceChildren();
  for (const group of groups) {
    const line = add(body, "tr");
    summary(group).forEach((text, place) => (add(line, "td", text).className = place < 3 ? "" : "right"));
  }
  const all = groups.flatMap((group) => group.pairs);
  const drawn = drawnPairs(all);
  const feature = AXES[axis];
  const traces = groups.map(({ names, pairs }) => {
    const own = pairs.filter((pair) => drawn.has(pair));
    return {
      name: plain(names.join(", ")),
      x: own.map((pair) => (feature ? toNumber(cell(feature, pair.rows[0])) : pair.b)),
      y: own.map((pair) => (feature ? pair.a - pair.b : pair.a)),
      text: own.map((pair) => plain(cell("instance", pair.rows[0]))),
      customdata: own.map((pair) => pair.rows),
      mode: "markers",
      marker: { opacity: 0.65, size: 8, symbol: names[2] === "bidirected" ? "diamond" : "circle" },
      hoverinfo: "x+y+text",
    };
  });
  const values = [...drawn].flatMap(({ a, b }) => [a, b]);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const level = feature ? { xref: "paper", x0: 0, x1: 1, y0: 0, y1: 0 } : { x0: low, y0: low, x1: high, y1: high };
  const type = measure === "seconds" && !feature ? "log" : "linear";
  const titled = (text) => ({ title: { text: plain(text) }, type, zeroline: false, automargin: true });
  const layout = {
    xaxis: titled(feature ? axis : `${other}: ${measure}`),
    yaxis: titled(`${one}${feature ? ` − ${other}` : ""}: ${measure}`),
    shapes: all.length ? [{ type: "line", line: { color: "#888", width: 1 }, layer: "below", ...level }] : [],
    showlegend: innerWidth > 640,
    margin: { t: 28, r: 8, l: 50, b: 50 },
    hovermode: "closest",
  };
  const plot = await Plotly.newPlot("scatter", traces, layout, {
    responsive: true,
    displaylogo: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
  });
  plot.on("plotly_click", ({ points }) => showRows(points[0].customdata));
  byId("drawn").textContent = !groups.length
    ? "These two solvers share no instance among the filtered rows."
    : drawn.size < all.length
      ? `${drawn.size} of ${all.length} pairs are drawn, among them the largest differences. The table counts all.`
      : `${all.length} pairs. Click a point for its instance.`;
}

if (byId("compare")) {
  for (const id of ["one", "other"]) options(byId(id), named.solver.values);
  options(byId("measure"), Object.keys(MEASURES));
  options(byId("axis"), Object.keys(AXES));
  // To begin with, two solvers that have met, and approximations before exact ones.
  const met = ordered.filter((row) => ["instance", "problem"].every((name) => cell(name, row) === cell(name, 0)));
  met.sort((a, b) => named.exact.codes[a] - named.exact.codes[b]);
  const solvers = [...new Set([...met.map((row) => cell("solver", row)), ...named.solver.values])];
  [byId("one").value, byId("other").value] = solvers;
  byId("compare").ontoggle = byId("choices").onchange = compare;
  document.addEventListener("filtered", compare);
}
