// Sphinx highlights the words of a search on the page that a hit opens.

// It raises an error if it finds one in the title of an icon, such as "Light mode".
document.querySelectorAll("svg title").forEach((title) => title.classList.add("nohighlight"));

// And after a search for D-NLUPA, it would mark every d.
const sought = localStorage.getItem("sphinx_highlight_terms")?.split(" ") ?? [];
localStorage.setItem("sphinx_highlight_terms", sought.filter((word) => word.length > 2).join(" "));
