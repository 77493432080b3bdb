"""A Sphinx extension that keeps numbers whole, and leads a verdict to its claim's row."""

import re

from docutils import nodes

_BREAKABLE_NUMBER = re.compile(r"([+−-]?[\d.]+ ± [\d.]+|[\d.]+e-\d+)")
_HEADING_OF_CLAIMS = "The paper says"


def keep_numbers_whole(app, doctree, docname):
    """Put each number at which a line could break into an element that site.css keeps whole."""
    for text in list(doctree.findall(nodes.Text)):
        if isinstance(text.parent, nodes.FixedTextElement | nodes.literal | nodes.math):
            continue
        pieces = []
        for piece in _BREAKABLE_NUMBER.split(text):
            if _BREAKABLE_NUMBER.fullmatch(piece):
                pieces.append(nodes.inline(text=piece, classes=["number"]))
            else:
                pieces.append(nodes.Text(piece))
        text.parent.replace(text, pieces)


def link_claims(app, doctree, docname):
    """Give each claim's row an anchor, and point the row's links to notebooks at the same one."""
    anchors = set()
    for row, claim in _rows_of_claims(doctree):
        anchor = nodes.make_id(f"claim {claim}")
        if anchor not in anchors:
            anchors.add(anchor)
            row["ids"].append(anchor)
        for link in row.findall(nodes.reference):
            page, _, _ = link["refuri"].partition("#")
            link["refuri"] = f"{page}#{anchor}"


def _rows_of_claims(doctree):
    """The report puts the place before the claim, as in "Fig. 4: Annealing converges"."""
    for table in doctree.findall(nodes.tgroup):
        headings = [cell.astext() for cell in table.next_node(nodes.row)]
        if _HEADING_OF_CLAIMS in headings:
            for row in table.next_node(nodes.tbody):
                claim = row[headings.index(_HEADING_OF_CLAIMS)].astext()
                yield row, claim.rpartition(": ")[2]


def setup(app):
    app.connect("doctree-resolved", keep_numbers_whole)
    app.connect("doctree-resolved", link_claims)
