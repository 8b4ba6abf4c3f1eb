// What a click on a row or a point shows: the instance, and how to run each row again.
const OF_INSTANCE = ["population", "direction", "problem", "calls", "nodes", "rings", "wavelengths",
  "path_load", "max_degree", "max_ring", "path_length", "optimum_low", "optimum_high", "proof"];
const OF_ROW = ["status", "objective", "ratio_low", "ratio_high", "verdict", "seconds", "peak_mb",
  "method", "message", "finding"];

// The same words as replay_command in bench/export/files.py.
function replayCommand(row) {
  const words = [settings.folder, ...["instance", "problem", "solver"].map((name) => cell(name, row))];
  const quoted = (word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'"'"'`)}'`);
  const repeat = cell("repeat", row) === "0" ? [] : ["--repeat", cell("repeat", row)];
  const guard = words.some((word) => word.startsWith("-")) ? ["--"] : [];
  return ["python -m bench replay", ...repeat, ...guard, ...words.map(quoted)].join(" ");
}

function showRows(rows) {
  const facts = (names, row) =>
    names.filter((name) => cell(name, row)).map((name) => `${name.replace("_", " ")}: ${cell(name, row)}`).join(" · ");
  const box = byId("detail").firstElementChild;
  box.replaceChildren();
  add(box, "h2", cell("instance", rows[0]));
  add(box, "p", facts(OF_INSTANCE, rows[0]));
  for (const row of rows) {
    add(box, "h3", cell("solver", row));
    add(box, "p", facts(OF_ROW, row));
    add(box, "pre", replayCommand(row)).className = "replay";
    if (cell("output", row)) {
      add(box, "p", "It printed:");
      add(box, "pre", cell("output", row)).className = "output";
    }
  }
  byId("detail").showModal();
  byId("detail").scrollTop = 0;
}
