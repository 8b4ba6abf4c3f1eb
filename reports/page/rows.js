// The table of rows, with its filters. Only one page of rows is ever in the document.
//
// A row is a number. A column, as table_data.py writes it, has its distinct `values` in sorted
// order, and for each row a code, which is the place of that row's value, or -1 if it has none. So
// sorting works on small integers, and a filter tests each distinct value only once.
const ROWS_PER_PAGE = 25;
const COLUMNS_WITH_MENUS = [
  "population", "direction", "problem", "solver", "status", "proof", "verdict",
];
const ANY_FAILURE = "any failure";
const TESTS = {
  "=": (value, wanted) => value === wanted,
  "≠": (value, wanted) => value !== wanted,
  "≥": (value, wanted) => value >= wanted,
  "≤": (value, wanted) => value <= wanted,
  contains: (value, wanted) => value.includes(wanted),
};

const settings = JSON.parse(byId("settings").textContent);
const columns = JSON.parse(byId("data").textContent);
const columnNamed = Object.fromEntries(columns.map((column) => [column.name, column]));
const listedColumns = columns.filter((column) => column.place !== null);
listedColumns.sort((one, other) => one.place - other.place);

// Each condition holds the three inputs of one line that "Filter by a column" has added.
const conditions = new Set();
let sortedRows = columns[0].codes.map((_, row) => row);
// These rows pass all filters but the solver's menu, which a comparison of two solvers ignores.
let rowsOfAnySolver = sortedRows;
let filteredRows = sortedRows;
let pageStart = 0;

function cell(name, row) {
  const column = columnNamed[name];
  return column.values[column.codes[row]] ?? "";
}

// A ratio is shown with four decimals, but filtered and downloaded with all of them.
function shownCell(name, row) {
  const text = cell(name, row);
  if (!name.startsWith("ratio") || !Number.isFinite(toNumber(text))) return text;
  return String(Number(toNumber(text).toFixed(4)));
}

function toNumber(text) {
  if (text === "∞") return Infinity;
  if (text === "") return NaN;
  return Number(text);
}

// Append a new element to `parent`, and return it. Its text is never read as markup.
function add(parent, tag, text = "") {
  const element = document.createElement(tag);
  element.textContent = text;
  parent.appendChild(element);
  return element;
}

// Replace a menu's options, and keep its choice if that is still among them.
function setOptions(menu, texts) {
  const choice = menu.value;
  menu.replaceChildren();
  for (const text of texts) {
    add(menu, "option", text).value = text;
  }
  if (texts.includes(choice)) menu.value = choice;
}

function showPage() {
  const pageEnd = Math.min(pageStart + ROWS_PER_PAGE, filteredRows.length);
  const body = byId("results").tBodies[0];
  body.replaceChildren();
  for (const row of filteredRows.slice(pageStart, pageEnd)) {
    addLine(body, row);
  }
  if (filteredRows.length) {
    byId("count").textContent = `${pageStart + 1}–${pageEnd} of ${filteredRows.length}`;
  } else {
    byId("count").textContent = "No row matches";
  }
  byId("previous").disabled = pageStart === 0;
  byId("next").disabled = pageEnd === filteredRows.length;
}

function addLine(body, row) {
  const line = add(body, "tr");
  line.tabIndex = 0;
  line.onclick = () => showDetail([row]);
  line.onkeydown = (event) => {
    if (event.key !== "Enter") return;
    // Otherwise the same key would go on to press the dialog's button, which has the focus by then.
    event.preventDefault();
    showDetail([row]);
  };
  for (const column of listedColumns) {
    const field = add(line, "td", shownCell(column.name, row));
    field.className = classesOf(column);
    if (column.text) field.title = field.textContent; // A long name may be cut short.
  }
}

function classesOf(column) {
  return `${column.text ? "" : "right"} ${column.onPhone ? "" : "not-on-phone"}`;
}

function turnPage(step) {
  pageStart += step * ROWS_PER_PAGE;
  showPage();
}

// Add a line of inputs for one more condition, and return the condition.
function addCondition() {
  const line = add(byId("conditions"), "div");
  const columnMenu = add(line, "select");
  const testMenu = add(line, "select");
  const input = add(line, "input");
  const removeButton = add(line, "button", "Remove");
  columnMenu.ariaLabel = "column";
  testMenu.ariaLabel = "test";
  input.ariaLabel = "value";
  input.step = "any";
  const condition = { line, columnMenu, testMenu, input };
  conditions.add(condition);

  columnMenu.onchange = () => {
    adaptToColumn(condition);
    applyFilters();
  };
  testMenu.onchange = applyFilters;
  input.oninput = applyFilters;
  removeButton.onclick = () => {
    removeCondition(condition);
    applyFilters();
  };
  setOptions(columnMenu, Object.keys(columnNamed).sort());
  adaptToColumn(condition);
  return condition;
}

function adaptToColumn({ columnMenu, testMenu, input }) {
  if (columnNamed[columnMenu.value].text) {
    setOptions(testMenu, ["contains", "=", "≠"]);
    input.type = "text";
  } else {
    setOptions(testMenu, ["≥", "≤", "=", "≠"]);
    input.type = "number";
  }
  input.value = "";
}

function removeCondition(condition) {
  conditions.delete(condition);
  condition.line.remove();
}

function filterByMenu(rows, column) {
  if (!column.menu || column.menu.value === "") return rows;
  if (column.menu.value === ANY_FAILURE) return rows.filter(hasFailed);
  const wantedCode = Number(column.menu.value);
  return rows.filter((row) => column.codes[row] === wantedCode);
}

// This is has_failed of reports/stats/populations.py.
function hasFailed(row) {
  return cell("objective", row) === "" && cell("status", row) !== "refused";
}

// A row without a value fails every test, since its code -1 finds nothing in `passes`.
function filterByCondition(rows, { columnMenu, testMenu, input }) {
  if (input.value === "") return rows;
  const column = columnNamed[columnMenu.value];
  const test = TESTS[testMenu.value];
  const read = column.text ? (text) => text.toLowerCase() : toNumber;
  const wanted = read(input.value);
  const passes = column.values.map((value) => test(read(value), wanted));
  return rows.filter((row) => passes[column.codes[row]]);
}

// Keep the rows that have this lower-case word in any of the table's columns of text.
function filterByWord(rows, word) {
  const searched = [];
  for (const column of listedColumns) {
    if (!column.text) continue;
    const hasWord = column.values.map((value) => value.toLowerCase().includes(word));
    searched.push({ codes: column.codes, hasWord });
  }
  return rows.filter((row) => searched.some(({ codes, hasWord }) => hasWord[codes[row]]));
}

function applyFilters() {
  let rows = sortedRows;
  for (const column of listedColumns) {
    if (column.name !== "solver") rows = filterByMenu(rows, column);
  }
  for (const condition of conditions) {
    rows = filterByCondition(rows, condition);
  }
  for (const word of byId("search").value.toLowerCase().split(/\s+/)) {
    if (word) rows = filterByWord(rows, word);
  }
  rowsOfAnySolver = rows;
  filteredRows = filterByMenu(rows, columnNamed.solver);
  pageStart = 0;
  showPage();
  document.dispatchEvent(new Event("filtered"));
}

// Sort in ascending order, or in descending order on a second click. Missing values come last.
function sortBy(column) {
  const isDescending = column.heading.ariaSort === "ascending";
  for (const other of listedColumns) {
    other.heading.removeAttribute("aria-sort");
  }
  column.heading.setAttribute("aria-sort", isDescending ? "descending" : "ascending");

  const { codes } = column;
  const withValue = sortedRows.filter((row) => codes[row] >= 0);
  const withoutValue = sortedRows.filter((row) => codes[row] < 0);
  if (isDescending) {
    withValue.sort((one, other) => codes[other] - codes[one]);
  } else {
    withValue.sort((one, other) => codes[one] - codes[other]);
  }
  sortedRows = withValue.concat(withoutValue);
  applyFilters();
}

function addHeading(line, column) {
  column.heading = add(line, "th");
  column.heading.className = classesOf(column);
  const button = add(column.heading, "button", column.name.replace("_", " "));
  button.onclick = () => sortBy(column);
}

function addMenu(column) {
  column.menu = add(byId("controls"), "select");
  column.menu.setAttribute("aria-label", column.name);
  column.menu.autocomplete = "off"; // history.js restores it, and the browser must not as well.
  add(column.menu, "option", `any ${column.name}`).value = "";
  for (const [code, value] of column.values.entries()) {
    add(column.menu, "option", value || "none").value = code;
  }
  if (column.name === "status") add(column.menu, "option", ANY_FAILURE).value = ANY_FAILURE;
  column.menu.onchange = applyFilters;
}

function setUpTable() {
  const headings = add(byId("results").tHead, "tr");
  for (const column of listedColumns) {
    addHeading(headings, column);
    if (COLUMNS_WITH_MENUS.includes(column.name)) addMenu(column);
  }
  byId("search").oninput = applyFilters;
  byId("add-filter").onclick = () => addCondition();
  byId("previous").onclick = () => turnPage(-1);
  byId("next").onclick = () => turnPage(1);
  showPage();
}

setUpTable();
