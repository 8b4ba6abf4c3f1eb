// The filtered rows as a CSV file, with the columns of results.csv apart from `progress`.

// This writes a cell as cell_text in reports/escaping.py and Python's csv module do.
function csvCell(column, row) {
  let text = cell(column.name, row);
  if (!column.text) return text.replace("∞", "inf");
  if (/^[=+\-@\t\r']/.test(text)) text = `'${text}`;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

byId("download").onclick = () => {
  const header = columns.map((column) => column.name);
  const lines = filteredRows.map((row) => columns.map((column) => csvCell(column, row)));
  const texts = [header, ...lines].map((cells) => `${cells.join(",")}\n`);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(texts, { type: "text/csv" }));
  link.download = "filtered-rows.csv";
  link.click();
  URL.revokeObjectURL(link.href);
};
