// A table that scrolled sideways would have its numbers cut at the edge. So one that is too wide
// for the page is stacked: site.css makes each row a card, whose cells carry their headings.

function labelCells(table) {
  const headings = [...table.rows[0].cells];
  for (const row of table.querySelectorAll("tbody tr")) {
    [...row.cells].forEach((cell, column) => {
      cell.dataset.heading = headings[column].textContent.trim();
      cell.classList.toggle("long", cell.textContent.length > 24);
    });
  }
  // A heading such as change_percent may break after its underscore.
  for (const heading of table.querySelectorAll("thead th:not(:has(*))")) {
    heading.innerHTML = heading.innerHTML.replaceAll("_", "_<wbr>");
  }
}

function stackIfTooWide(table) {
  const box = table.closest(".table-wrapper, .cell_output");
  table.classList.remove("stacked");
  table.classList.toggle("stacked", box.scrollWidth > box.clientWidth);
}

const tables = document.querySelectorAll(".table-wrapper table, .cell_output table");
const fitTables = () => tables.forEach(stackIfTooWide);
tables.forEach(labelCells);
fitTables();
addEventListener("resize", fitTables);
addEventListener("load", async () => {
  await window.MathJax?.startup.promise; // typeset formulas have other sizes than their source
  fitTables();
  // All this has moved what a link pointed at. After Back or Reload the reader's place is kept.
  const isByLink = performance.getEntriesByType("navigation")[0].type === "navigate";
  if (isByLink) document.querySelector(":target")?.scrollIntoView();
});
