// The filters as a part of the address, such as #rows?verdict=violated&solver=mine. So a link can
// lead to some rows, and Back or a reload finds the filters as they were.
const ROWS_LINK = "#rows?";
const menuColumns = listedColumns.filter((column) => column.menu);
let isRestoring = false;

function queryOfFilters() {
  const query = new URLSearchParams();
  if (byId("search").value) query.set("text", byId("search").value);
  for (const { name, menu, values } of menuColumns) {
    if (menu.value !== "") query.set(name, values[menu.value] ?? menu.value);
  }
  for (const { columnMenu, testMenu, input } of conditions) {
    query.append("where", `${columnMenu.value} ${testMenu.value} ${input.value}`);
  }
  return query.toString();
}

function restoreFilters(text) {
  const query = new URLSearchParams(text);
  byId("search").value = query.get("text") ?? "";
  for (const { name, menu, values } of menuColumns) {
    const code = values.indexOf(query.get(name));
    menu.value = code >= 0 ? code : (query.get(name) ?? "");
    if (menu.selectedIndex < 0) menu.value = "";
  }
  conditions.forEach(removeCondition);
  for (const where of query.getAll("where")) {
    const [name, test, ...words] = where.split(" ");
    if (!Object.hasOwn(columnNamed, name) || !Object.hasOwn(TESTS, test)) continue;
    const condition = addCondition();
    condition.columnMenu.value = name;
    adaptToColumn(condition);
    condition.testMenu.value = test;
    condition.input.value = words.join(" ");
  }
  isRestoring = true;
  applyFilters();
  isRestoring = false;
}

// An address such as #pc names no filters. Its entry in the history then keeps them as its state.
function followAddress() {
  const leadsToRows = location.hash.startsWith(ROWS_LINK);
  const isNewEntry = history.state === null;
  const kept = history.state ?? queryOfFilters();
  const query = leadsToRows ? location.hash.slice(ROWS_LINK.length) : kept;
  if (query !== queryOfFilters()) restoreFilters(query);
  history.replaceState(query, "");
  if (leadsToRows && isNewEntry) byId("rows").scrollIntoView();
}

document.addEventListener("filtered", () => {
  if (!isRestoring) history.replaceState(queryOfFilters(), "", ROWS_LINK + queryOfFilters());
});
byId("clear").onclick = () => {
  restoreFilters("");
  applyFilters();
};
// A link to the present address makes no new entry, but it should still lead to its rows.
for (const link of document.querySelectorAll(`a[href^='${ROWS_LINK}']`)) {
  link.onclick = () => {
    if (link.hash === location.hash) byId("rows").scrollIntoView();
  };
}
addEventListener("popstate", followAddress);
followAddress();
