// A click on a heading sorts its table. Cells in a number column sort by their data-value, or else by their text. Blanks come last.
const collator = new Intl.Collator(undefined, { numeric: true });
for (const heading of document.querySelectorAll("table.sortable th")) {
  heading.addEventListener("click", () => {
    const body = heading.closest("table").tBodies[0];
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const numeric = heading.classList.contains("number");
    const keyed = [...body.rows].map((row) => {
      const cell = row.cells[heading.cellIndex];
      const number = parseFloat(cell.dataset.value ?? cell.textContent);
      return [numeric ? (cell.dataset.value === "inf" ? Number.MAX_VALUE : number) : cell.textContent, row];
    });
    const isBlank = (key) => key === "" || Number.isNaN(key);
    keyed.sort(([a], [b]) => isBlank(a) - isBlank(b) || (isBlank(a) ? 0 : sign * (numeric ? a - b : collator.compare(a, b))));
    body.replaceChildren();
    for (const [, row] of keyed) body.append(row);
  });
}
