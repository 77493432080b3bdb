// Puts an excerpt under each hit of the search, from the texts that searching.py writes.

// Where the text has the whole query, or else one of its words, or else the stem of one.
function firstMatch(text, query) {
  const words = query.split(/[^\p{Letter}\p{Number}_]+/u).filter((word) => word.length > 2);
  const stems = words.map((word) => new Stemmer().stemWord(word));
  for (const sought of [query, ...words, ...stems]) {
    const start = text.toLowerCase().indexOf(sought);
    if (start >= 0) return [start, start + sought.length];
  }
  return [0, 0];
}

function excerptOf(text, query) {
  const [start, end] = firstMatch(text, query);
  const from = text.lastIndexOf(" ", start - EXCERPT_LENGTH / 2) + 1;
  const to = `${text} `.indexOf(" ", Math.min(from + EXCERPT_LENGTH, text.length));

  const match = document.createElement("span");
  match.className = "highlighted";
  match.textContent = text.slice(start, end);
  const excerpt = document.createElement("p");
  excerpt.className = "context";
  excerpt.append(from > 0 ? "… " : "", text.slice(from, start), match);
  excerpt.append(text.slice(end, to), to < text.length ? " …" : "");
  return excerpt;
}

function addExcerpts() {
  const query = new URLSearchParams(location.search).get("q")?.trim().toLowerCase();
  for (const hit of document.querySelectorAll("ul.search li:not(:has(.context))")) {
    const text = TEXTS[hit.querySelector("a").getAttribute("href")];
    if (text) hit.append(excerptOf(text.replace(/\s+/g, " ").trim(), query));
  }
}

const results = document.getElementById("search-results");
new MutationObserver(addExcerpts).observe(results, { childList: true, subtree: true });
