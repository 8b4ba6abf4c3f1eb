// The rows, their filters and their table. Only one page of rows is ever in the document. Codes
// follow the order of their values, so sorting and filtering work on small integers. A missing
// value has the code -1.
const PAGE = 25;
const CHOICES = ["population", "direction", "problem", "solver", "status", "proof", "verdict"];
const settings = JSON.parse(byId("settings").textContent);
const columns = JSON.parse(byId("data").textContent);
const named = Object.fromEntries(columns.map((column) => [column.name, column]));
const listed = columns.filter((column) => column.listed);
const cell = (name, row) => named[name].values[named[name].codes[row]] ?? "";
const toNumber = (text) => (text === "∞" ? Infinity : text === "" ? NaN : Number(text));
const conditions = new Set();
let ordered = columns[0].codes.map((_, row) => row);
let shown = ordered;
let ofAnySolver = ordered;
let first = 0;

function add(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

function render() {
  const body = byId("results").tBodies[0];
  body.replaceChildren();
  for (const row of shown.slice(first, first + PAGE)) {
    const line = add(body, "tr");
    line.onclick = () => showRows([row]);
    line.onkeydown = (event) => event.key === "Enter" && showRows([row]);
    line.tabIndex = 0;
    for (const column of listed) {
      add(line, "td", cell(column.name, row)).className = column.text ? "" : "right";
    }
  }
  const last = Math.min(first + PAGE, shown.length);
  byId("count").textContent = shown.length ? `${first + 1}–${last} of ${shown.length}` : "No row matches";
  byId("previous").disabled = first === 0;
  byId("next").disabled = last === shown.length;
}

const TESTS = {
  "=": (a, b) => a === b,
  "≠": (a, b) => a !== b,
  "≥": (a, b) => a >= b,
  "≤": (a, b) => a <= b,
  contains: (a, b) => a.includes(b),
};

function options(select, texts) {
  const before = select.value;
  select.replaceChildren();
  for (const text of texts) add(select, "option", text).value = text;
  if (texts.includes(before)) select.value = before;
}

function addCondition() {
  const line = add(byId("conditions"), "div");
  const [name, test, wanted] = ["select", "select", "input"].map((tag) => add(line, tag));
  [name.ariaLabel, test.ariaLabel, wanted.ariaLabel] = ["column", "test", "value"];
  const condition = { name, test, wanted };
  options(name, Object.keys(named).sort());
  name.onchange = () => {
    const { text } = named[name.value];
    options(test, text ? ["contains", "=", "≠"] : ["≥", "≤", "=", "≠"]);
    Object.assign(wanted, { type: text ? "text" : "number", step: "any", value: "" });
    filter();
  };
  test.onchange = wanted.oninput = filter;
  add(line, "button", "Remove").onclick = () => (conditions.delete(condition), line.remove(), filter());
  conditions.add(condition);
  name.onchange();
}

function chosen(rows, column) {
  const wanted = column.choice?.value;
  return wanted ? rows.filter((row) => column.codes[row] === Number(wanted)) : rows;
}

function filter() {
  let rows = listed.filter((column) => column !== named.solver).reduce(chosen, ordered);
  for (const { name, test, wanted } of [...conditions].filter((each) => each.wanted.value)) {
    const column = named[name.value];
    const read = column.text ? (text) => text.toLowerCase() : toNumber;
    const hits = column.values.map((value) => TESTS[test.value](read(value), read(wanted.value)));
    rows = rows.filter((row) => hits[column.codes[row]]);
  }
  const texts = listed.filter((column) => column.text);
  for (const word of byId("search").value.toLowerCase().split(/\s+/).filter(Boolean)) {
    const hits = texts.map((column) => column.values.map((value) => value.toLowerCase().includes(word)));
    rows = rows.filter((row) => texts.some((column, place) => hits[place][column.codes[row]]));
  }
  [ofAnySolver, shown, first] = [rows, chosen(rows, named.solver), 0];
  render();
  document.dispatchEvent(new Event("filtered"));
}

function sortBy(column) {
  const sign = column.head.ariaSort === "ascending" ? -1 : 1;
  for (const other of listed) other.head.removeAttribute("aria-sort");
  column.head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const { codes } = column;
  ordered = [...ordered].sort((a, b) => (codes[a] < 0) - (codes[b] < 0) || sign * (codes[a] - codes[b]));
  filter();
}

const heads = add(byId("results").tHead, "tr");
for (const column of listed) {
  column.head = add(heads, "th");
  column.head.className = column.text ? "" : "right";
  add(column.head, "button", column.name.replace("_", " ")).onclick = () => sortBy(column);
  if (CHOICES.includes(column.name)) {
    column.choice = add(byId("controls"), "select");
    column.choice.setAttribute("aria-label", column.name);
    add(column.choice, "option", `any ${column.name}`).value = "";
    column.values.forEach((value, code) => (add(column.choice, "option", value || "none").value = code));
    column.choice.onchange = filter;
  }
}
byId("search").oninput = filter;
byId("add-filter").onclick = addCondition;
byId("previous").onclick = () => ((first -= PAGE), render());
byId("next").onclick = () => ((first += PAGE), render());
render();
