// Only one page of rows is ever in the document. Codes follow the order of their values, so
// sorting and filtering work on small integers. A missing value has the code -1.
const PAGE = 25;
const CHOICES = ["population", "direction", "problem", "solver", "status", "proof", "verdict"];
const columns = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const everything = columns[0].codes.map((_, row) => row);
let ordered = everything;
let shown = everything;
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
    for (const column of columns) {
      add(line, "td", column.values[column.codes[row]] ?? "").className = column.text ? "" : "right";
    }
  }
  const last = Math.min(first + PAGE, shown.length);
  byId("count").textContent = shown.length ? `${first + 1}–${last} of ${shown.length}` : "No row matches";
  byId("previous").disabled = first === 0;
  byId("next").disabled = last === shown.length;
}

function filter() {
  shown = ordered;
  for (const column of columns.filter((column) => column.choice?.value)) {
    const wanted = Number(column.choice.value);
    shown = shown.filter((row) => column.codes[row] === wanted);
  }
  const texts = columns.filter((column) => column.text);
  for (const word of byId("search").value.toLowerCase().split(/\s+/).filter(Boolean)) {
    const hits = texts.map((column) => column.values.map((value) => value.toLowerCase().includes(word)));
    shown = shown.filter((row) => texts.some((column, place) => hits[place][column.codes[row]]));
  }
  first = 0;
  render();
}

function sortBy(column) {
  const sign = column.head.ariaSort === "ascending" ? -1 : 1;
  for (const other of columns) other.head.removeAttribute("aria-sort");
  column.head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const { codes } = column;
  ordered = [...ordered].sort((a, b) => (codes[a] < 0) - (codes[b] < 0) || sign * (codes[a] - codes[b]));
  filter();
}

const heads = add(byId("results").tHead, "tr");
for (const column of columns) {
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
byId("previous").onclick = () => ((first -= PAGE), render());
byId("next").onclick = () => ((first += PAGE), render());
render();

// A link to a folded part unfolds it.
for (const link of document.querySelectorAll("nav a")) {
  link.onclick = () => (byId(link.hash.slice(1)).open = true);
}
