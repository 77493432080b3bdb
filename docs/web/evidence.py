"""What leads from a page of the site to its evidence: source code and downloads."""

import ast
import os
import re
import shutil
from pathlib import Path

import nbformat

_LINK_TO_CODE = re.compile(r"\[(?P<text>[^\[\]]*)\]\((?P<path>(?!http)[^()\s]+\.py)\)")


def link_to_sources(page: Path, stage: Path) -> None:
    """Lead each link to a .py file to a page that shows it, at the function that the link names."""

    def new_link(link: re.Match) -> str:
        file = (page.parent / link["path"]).resolve().relative_to(stage.resolve())
        listing = stage / "source" / f"{file}.md"
        listing.parent.mkdir(parents=True, exist_ok=True)
        listing.write_text(source_page(file, (stage / file).read_text("utf-8")), "utf-8")
        target = Path(os.path.relpath(listing, page.parent)).as_posix()
        if name := re.fullmatch(r"`(\w+)`", link["text"]):
            target += f"#{name[1].lower()}"
        return f"[{link['text']}]({target})"

    page.write_text(_LINK_TO_CODE.sub(new_link, page.read_text("utf-8")), "utf-8")


def source_page(file: Path, code: str) -> str:
    """A file's code, with a heading above each of its functions and classes."""
    lines = code.splitlines()
    heading_at = {0: f"# `{file.as_posix()}`"}
    for node in ast.parse(code).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            first_line = min(each.lineno for each in [node, *node.decorator_list])
            heading_at[first_line - 1] = f"## `{node.name}`"
    parts = ["---\norphan: true\nnosearch: true\n---"]
    ends = [*list(heading_at)[1:], len(lines)]
    for (start, heading), end in zip(heading_at.items(), ends, strict=True):
        excerpt = "\n".join(lines[start:end]).rstrip()
        parts += [heading, f"````python\n{excerpt}\n````"]
    return "\n\n".join(parts)


def offer_download(notebook_file: Path, stage: Path) -> None:
    """Keep a copy of a notebook as it is, and link to that below its title."""
    (stage / "downloads").mkdir(exist_ok=True)
    shutil.copy(notebook_file, stage / "downloads")
    notebook = nbformat.read(notebook_file, as_version=4)
    title, _, rest = notebook.cells[0].source.partition("\n")
    download = f"{{download}}`Download this notebook </downloads/{notebook_file.name}>`"
    notebook.cells[0].source = f"{title}\n\n{download}\n{rest}"
    nbformat.write(notebook, notebook_file)
