// The dialog that a click on a row or a point opens. It describes the instance, and gives each
// row's result and the command that runs it again.
const INSTANCE_FACTS = [
  "population", "direction", "problem", "calls", "nodes", "rings", "wavelengths", "path_load",
  "max_degree", "max_ring", "path_length", "optimum_low", "optimum_high", "proof",
  "caveats",
];
const ROW_FACTS = [
  "status", "objective", "ratio_low", "ratio_high", "guarantee", "verdict", "seconds",
  "late_seconds", "cpu_seconds", "peak_mb", "method", "message", "finding",
];

// Quote a word for the shell, as Python's shlex.quote does.
function shellWord(word) {
  const isSafe = /^[\w@%+=:,./-]+$/.test(word);
  if (isSafe) return word;
  // For each ' inside, close the quotes, write it in double quotes, and open them again.
  const escaped = word.replaceAll("'", `'"'"'`);
  return `'${escaped}'`;
}

// This gives the same command as replay_command in bench/export/files.py.
function replayCommand(row) {
  const names = [settings.folder, cell("instance", row), cell("problem", row), cell("solver", row)];
  const words = ["python", "-m", "bench", "replay"];
  const repeat = cell("repeat", row);
  if (repeat !== "0") words.push("--repeat", repeat);
  // Without the "--", a name that starts with "-" would be taken for an option.
  if (names.some((name) => name.startsWith("-"))) words.push("--");
  words.push(...names);
  return words.map(shellWord).join(" ");
}

// Return one line with those of the named columns in which the row has a value.
function factsOf(row, names) {
  const facts = [];
  for (const name of names) {
    const value = shownCell(name, row);
    if (value) facts.push(`${name.replace("_", " ")}: ${value}`);
  }
  return facts.join(" · ");
}

// The rows all belong to one instance and problem.
function showDetail(rows) {
  const dialog = byId("detail");
  const content = dialog.firstElementChild;
  content.replaceChildren();
  add(content, "h2", cell("instance", rows[0]));
  add(content, "p", factsOf(rows[0], INSTANCE_FACTS));
  for (const row of rows) {
    add(content, "h3", cell("solver", row));
    add(content, "p", factsOf(row, ROW_FACTS));
    add(content, "pre", replayCommand(row)).className = "replay";
    const output = cell("output", row);
    if (output) {
      add(content, "p", "The solver printed this:");
      add(content, "pre", output).className = "output";
    }
  }
  dialog.showModal();
  dialog.scrollTop = 0;
}
