// The teacher's marks: into the table at once, into the browser's storage, and into the sheet.
const sheet = JSON.parse(document.getElementById("sheet").textContent);
const rows = new Map(sheet.rows.map((row) => [row.file, row]));
const inputs = [...document.querySelectorAll("input[data-column]")];
const state = document.getElementById("state");
const rowOf = (element) => rows.get(element.closest("[data-file]").dataset.file);
let saved = csv();

// A draft belongs to these answers and to the mark that the sheet had, so a newer sheet wins.
function draftKey(input) {
  const { column, digest } = input.dataset;
  return JSON.stringify([location.pathname, rowOf(input).file, column, digest, input.defaultValue]);
}

function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null; // some browsers deny it to a file; Save still works
  }
}

function enter(input) {
  const row = rowOf(input);
  const isMark = input.value && input.validity.valid;
  row[input.dataset.column] = isMark ? Number(input.value.replace(",", ".")) : null;
  row["answers read"] = input.dataset.digest;
  const total = sheet.points.reduce((sum, column) => sum + (row[column] ?? 0), row.score);
  row.total = Number(total.toFixed(6));
}

function show() {
  for (const cell of document.querySelectorAll("[data-shows]")) {
    cell.textContent = rowOf(cell)[cell.dataset.shows] ?? "·";
  }
  const done = inputs.filter((input) => rowOf(input)[input.dataset.column] !== null).length;
  const progress = state.dataset.progress.replace("{done}", done).replace("{total}", inputs.length);
  state.textContent = csv() === saved ? progress : `${progress} ${state.dataset.unsaved}`;
}

function csv() {
  const quoted = (text) => `"${text.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;
  const line = (cells) => cells.map((c) => (typeof c === "number" ? c : quoted(c ?? ""))).join(",");
  const cells = sheet.rows.map((row) => sheet.columns.map((column) => row[column]));
  return `\ufeff${[sheet.columns, ...cells].map(line).join("\r\n")}\r\n`;
}

inputs.forEach((input, place) => {
  input.defaultValue = rowOf(input)[input.dataset.column] ?? "";
  const draft = withStorage((storage) => storage.getItem(draftKey(input)));
  if (draft !== null) {
    input.value = draft;
    enter(input);
  }
  input.addEventListener("input", () => {
    enter(input);
    withStorage((storage) => storage.setItem(draftKey(input), input.value));
    show();
  });
  input.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && input.reportValidity()) inputs[place + 1]?.select();
  });
});

document.getElementById("save").addEventListener("click", () => {
  if (!inputs.every((input) => input.reportValidity())) return;
  saved = csv();
  const href = URL.createObjectURL(new Blob([saved], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: sheet.name }).click();
  show();
});
show();
