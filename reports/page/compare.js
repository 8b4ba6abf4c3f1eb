// Two solvers on the same instances: a scatter plot, and the lines of their paired comparison.
// Those lines come finished from pairs.py, so that the page has no statistics of its own.
//
// A pair is one instance and problem for which both solvers have rows. It holds those `rows`, the
// values `one` and `other` of the two solvers, averaged over their seeds, and their `difference`.
// A group holds the `pairs` of one problem, population and direction, and counts those `leftOut`.
const MOST_POINTS = 4000;

// A measure gives a row's value, or NaN if the row has none that can be compared.
const MEASURES = {
  "ratio to the optimum": provenRatio,
  objective: (row) => toNumber(cell("objective", row)),
  seconds: (row) => numberIfSolved("seconds", row),
  "peak MB": (row) => numberIfSolved("peak_mb", row),
};

// The x axis shows the second solver's value, or else one of these columns.
const X_COLUMNS = {
  "the second solver": null,
  "load of the shortest or given paths": "path_load",
  "largest degree": "max_degree",
  "largest ring": "max_ring",
  "mean path length": "path_length",
  calls: "calls",
};

let plotlyLoaded = null; // a promise, once loading has begun

function provenRatio(row) {
  if (cell("proof", row) === "open") return NaN;
  return toNumber(cell("ratio_low", row));
}

function numberIfSolved(name, row) {
  if (cell("objective", row) === "") return NaN;
  return toNumber(cell(name, row));
}

function mean(values) {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

// plotly reads its texts as markup.
function escapedForPlotly(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

async function loadPlotly() {
  const source = await unpacked(byId("plotly").textContent);
  add(document.body, "script", source);
}

// Return, for each instance and problem among the filtered rows, the rows of the two solvers.
function rowsByInstance(choice) {
  const found = new Map();
  for (const row of rowsOfAnySolver) {
    const solver = cell("solver", row);
    if (solver !== choice.one && solver !== choice.other) continue;
    const key = `${columnNamed.instance.codes[row]} ${columnNamed.problem.codes[row]}`;
    if (!found.has(key)) found.set(key, { ofOne: [], ofOther: [] });
    if (solver === choice.one) {
      found.get(key).ofOne.push(row);
    } else {
      found.get(key).ofOther.push(row);
    }
  }
  return found.values();
}

function groupsOf(choice) {
  const measure = MEASURES[choice.measure];
  const groups = new Map();
  for (const { ofOne, ofOther } of rowsByInstance(choice)) {
    if (!ofOne.length || !ofOther.length) continue;
    const problem = cell("problem", ofOne[0]);
    const population = cell("population", ofOne[0]);
    const direction = cell("direction", ofOne[0]);
    const key = JSON.stringify([problem, population, direction]);
    if (!groups.has(key)) {
      groups.set(key, { problem, population, direction, pairs: [], leftOut: 0 });
    }
    const group = groups.get(key);

    // A single seed without a value makes its solver's mean NaN, and so leaves the pair out.
    const one = mean(ofOne.map(measure));
    const other = mean(ofOther.map(measure));
    const difference = one - other;
    if (Number.isFinite(difference)) {
      group.pairs.push({ one, other, difference, rows: [...ofOne, ...ofOther] });
    } else {
      group.leftOut += 1;
    }
  }
  return [...groups.values()];
}

function showComparison(choice) {
  const body = byId("differences").tBodies[0];
  body.replaceChildren();
  for (const [one, other, ...cells] of JSON.parse(byId("pairs").textContent)) {
    if (one !== choice.one || other !== choice.other) continue;
    const line = add(body, "tr");
    for (const [place, text] of cells.entries()) {
      add(line, "td", text).className = place < 3 ? "" : "right";
    }
  }
}

// Of more pairs than a browser draws quickly, take the largest differences for half of the points,
// and an even sample of the rest.
function pairsToDraw(pairs) {
  if (pairs.length <= MOST_POINTS) return new Set(pairs);
  const size = (pair) => Math.abs(pair.difference);
  const largestFirst = [...pairs].sort((pair, next) => size(next) - size(pair));
  const half = MOST_POINTS / 2;
  const stride = Math.ceil(pairs.length / half);
  return new Set(largestFirst.filter((_, place) => place < half || place % stride === 0));
}

// Return a group's points, in the form that plotly calls a trace.
function traceOf(group, drawn, xColumn) {
  const pairs = group.pairs.filter((pair) => drawn.has(pair));
  const symbol = group.direction === "bidirected" ? "diamond" : "circle";
  const trace = {
    name: escapedForPlotly(`${group.problem}, ${group.population}, ${group.direction}`),
    text: pairs.map((pair) => escapedForPlotly(cell("instance", pair.rows[0]))),
    customdata: pairs.map((pair) => pair.rows),
    mode: "markers",
    marker: { opacity: 0.65, size: 8, symbol },
    hoverinfo: "x+y+text",
  };
  if (xColumn) {
    trace.x = pairs.map((pair) => toNumber(cell(xColumn, pair.rows[0])));
    trace.y = pairs.map((pair) => pair.difference);
  } else {
    trace.x = pairs.map((pair) => pair.other);
    trace.y = pairs.map((pair) => pair.one);
  }
  return trace;
}

// Return the line on which the two solvers are equal.
function lineOfEquality(drawn, xColumn) {
  const style = { type: "line", line: { color: "#888", width: 1 }, layer: "below" };
  if (xColumn) return { ...style, xref: "paper", x0: 0, x1: 1, y0: 0, y1: 0 };
  const values = [...drawn].flatMap((pair) => [pair.one, pair.other]);
  const low = Math.min(...values);
  const high = Math.max(...values);
  return { ...style, x0: low, y0: low, x1: high, y1: high };
}

function plotAxis(title, type) {
  return { title: { text: escapedForPlotly(title) }, type, zeroline: false, automargin: true };
}

function plotLayout(choice, drawn) {
  const layout = {
    shapes: drawn.size ? [lineOfEquality(drawn, choice.xColumn)] : [],
    showlegend: innerWidth > 640,
    margin: { t: 28, r: 8, l: 50, b: 50 },
    hovermode: "closest",
  };
  if (choice.xColumn) {
    layout.xaxis = plotAxis(choice.xTitle, "linear");
    layout.yaxis = plotAxis(`${choice.one} − ${choice.other}: ${choice.measure}`, "linear");
  } else {
    const type = choice.measure === "seconds" ? "log" : "linear";
    layout.xaxis = plotAxis(`${choice.other}: ${choice.measure}`, type);
    layout.yaxis = plotAxis(`${choice.one}: ${choice.measure}`, type);
  }
  return layout;
}

function plotNote(groups, pairs, drawn) {
  if (!groups.length) return "These two solvers share no instance among the filtered rows.";
  let note = `All ${pairs.length} pairs are drawn. Click a point to see its instance.`;
  if (drawn.size < pairs.length) {
    note = `${drawn.size} of ${pairs.length} pairs are drawn, among them the largest differences.`;
  }
  const leftOut = groups.reduce((sum, group) => sum + group.leftOut, 0);
  if (leftOut) note += ` Another ${leftOut} have no value, after a failure or for an open optimum.`;
  return note;
}

async function compare() {
  if (!byId("compare").open) return;
  plotlyLoaded ??= loadPlotly();
  await plotlyLoaded;

  const choice = {
    one: byId("one").value,
    other: byId("other").value,
    measure: byId("measure").value,
    xTitle: byId("axis").value,
    xColumn: X_COLUMNS[byId("axis").value],
  };
  const groups = groupsOf(choice);
  showComparison(choice);

  const pairs = groups.flatMap((group) => group.pairs);
  const drawn = pairsToDraw(pairs);
  const traces = groups.map((group) => traceOf(group, drawn, choice.xColumn));
  const plot = await Plotly.newPlot("scatter", traces, plotLayout(choice, drawn), {
    responsive: true,
    displaylogo: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
  });
  plot.on("plotly_click", (click) => showDetail(click.points[0].customdata));
  byId("drawn").textContent = plotNote(groups, pairs, drawn);
}

// Return the solvers in the order in which they are first offered. Those of the first row's
// instance and problem lead, since they have pairs, and among them the exact ones come last.
function solversToOffer() {
  const isLikeFirstRow = (row) =>
    cell("instance", row) === cell("instance", 0) && cell("problem", row) === cell("problem", 0);
  const rows = sortedRows.filter(isLikeFirstRow);
  const isExact = columnNamed.exact.codes; // "False" sorts before "True".
  rows.sort((one, other) => isExact[one] - isExact[other]);
  const leading = rows.map((row) => cell("solver", row));
  return [...new Set([...leading, ...columnNamed.solver.values])];
}

function setUpComparison() {
  setOptions(byId("one"), columnNamed.solver.values);
  setOptions(byId("other"), columnNamed.solver.values);
  setOptions(byId("measure"), Object.keys(MEASURES));
  setOptions(byId("axis"), Object.keys(X_COLUMNS));
  const solvers = solversToOffer();
  byId("one").value = solvers[0];
  byId("other").value = solvers[1];
  byId("compare").ontoggle = compare;
  byId("choices").onchange = compare;
  document.addEventListener("filtered", compare);
}

// A run with a single solver has no comparison.
if (byId("compare")) setUpComparison();
