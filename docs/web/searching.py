"""A Sphinx extension that finds the paper's numbered parts, and gives each hit an excerpt.

Sphinx drops the numbers from a query and splits it at hyphens, unless it is an entry of the index.
Its own excerpts are fetched, which a browser refuses if the site was opened as a file.
"""

import json
import re
from pathlib import Path

from docutils import nodes
from sphinx import addnodes

EXCERPT_LENGTH = 240
_EQUATION = ["Eq.", "Eq", "Equation", "Constraint"]
_ALGORITHM = ["Alg.", "Alg", "Algorithm"]
_FIGURE = ["Fig.", "Fig", "Figure"]
_OTHER_SPELLINGS = {"Table II": ["Table II", "Table 2"], "WiFi": ["WiFi", "Wi-Fi", "Wi Fi"]}


def spellings(names: list[str], number: int | str) -> list[str]:
    """Such as "Eq. 4", "Eq.4" and "Equation (4)"."""
    endings = [f" {number}", f"{number}", f" ({number})", f"({number})"]
    return [name + ending for name in names for ending in endings]


def terms_for(label: str) -> list[str]:
    """What a reader may type for a label such as "(10); (11)–(15), Algorithm 2"."""
    terms = []
    for first, last in re.findall(r"\((\d+)\)(?:–\((\d+)\))?", label):
        for number in range(int(first), int(last or first) + 1):
            terms += spellings(_EQUATION, number)
    for numbers in re.findall(r"Algorithms? (\d(?: and \d)?)", label):
        for number in numbers.split(" and "):
            terms += spellings(_ALGORITHM, number)
    for number in re.findall(r"Fig\. (\d+)", label):
        terms += spellings(_FIGURE, number)
    for word, others in _OTHER_SPELLINGS.items():
        if word in label:
            terms += others
    return terms


def add_to_index(app, doctree):
    """The notebooks' titles and numbered formulas, and two of the model's tables."""
    if app.env.docname.startswith("notebooks/"):
        section = doctree.next_node(nodes.section)
        _index(doctree, section, terms_for(section.next_node(nodes.title).astext()))
        for formula in doctree.findall(nodes.math_block):
            for number in re.findall(r"\\tag\{(\d+)", formula.astext()):
                _index(doctree, _paragraph_above(formula), spellings(_EQUATION, number))
    if app.env.docname == "docs/model":
        for row in _rows_in(doctree.ids["from-equation-to-function"]):
            _index(doctree, row, terms_for(row[0].astext()))
        for row in _rows_in(doctree.ids["glossary"]):
            terms = row[0].astext()
            _index(doctree, row, [*terms.split(", "), terms.replace(" ", "-")])


def _paragraph_above(node):
    while not isinstance(node, nodes.paragraph):
        node = node.previous_sibling()
    return node


def _rows_in(section):
    return section.next_node(nodes.tbody).children


def _index(doctree, place, terms):
    anchor = doctree.set_id(place)
    doctree += addnodes.index(entries=[("single", term, anchor, "main", None) for term in terms])


def readable_text(node) -> str:
    """Without a notebook's code and raw output, or a formula that only makes sense typeset."""
    if isinstance(node, nodes.Text | addnodes.desc_signature):
        return node.astext()
    if isinstance(node, nodes.raw) or {"cell_input", "text_plain"} & set(node["classes"]):
        return ""
    if isinstance(node, nodes.math | nodes.math_block) and re.search(r"[\\{]", node.astext()):
        return "…"
    separator = "" if isinstance(node, nodes.TextElement) else " "
    return separator.join(map(readable_text, node.children))


def write_texts(app, error):
    """By address: each page's text, and the opening of whatever in it has an anchor."""
    if error:
        return
    texts = {}
    for name in sorted(app.env.found_docs):
        if "nosearch" in app.env.metadata[name]:
            continue
        doctree = app.env.get_doctree(name)
        texts[f"{name}.html"] = readable_text(doctree)
        for place in doctree.findall(nodes.Element):
            is_signature = isinstance(place, addnodes.desc_signature)
            shown = place.parent.next_node(addnodes.desc_content) if is_signature else place
            for anchor in place["ids"]:
                texts[f"{name}.html#{anchor}"] = readable_text(shown)[: 2 * EXCERPT_LENGTH]
    script = f"const EXCERPT_LENGTH = {EXCERPT_LENGTH};\nconst TEXTS = {json.dumps(texts)};\n"
    Path(app.outdir, "_static/texts.js").write_text(script, "utf-8")


def add_scripts(app, page, template, context, doctree):
    if page == "search":
        app.add_js_file("texts.js")
        app.add_js_file("excerpts.js")


def setup(app):
    app.connect("doctree-read", add_to_index)
    app.connect("html-page-context", add_scripts)
    app.connect("build-finished", write_texts)
