"""The `nomavlc` command."""

import contextlib
import hashlib
import re
import sys
from pathlib import Path

import click

from nomavlc_core import __version__
from nomavlc_core.support import jit, numba_hooks

from .._places import default_cache, is_checkout
from ..experiments.cache import clear
from ..notebook.publish import finish_publishing, publish
from ..notebook.tables import as_csv
from .batch import perform_all, prepare_terminal
from .lab import open_lab
from .layout import CLOSEST
from .run import NotebookError, Run
from .sources import defaults_of, find_notebooks, route_parameters

_scheduler = click.option("--scheduler", metavar="ADDRESS", help="Sweep on this Dask scheduler.")


def main(argv: list[str] | None = None) -> int:
    """Run the command line. The exit status is 1 if a notebook failed, and 2 for bad input."""
    prepare_terminal()
    try:
        _commands.main(argv, "nomavlc", standalone_mode=False, windows_expand_args=False)
    except click.ClickException as error:
        error.show()
        return 2
    except (NotebookError, ValueError, OSError) as error:
        print(f"nomavlc: {error}", file=sys.stderr)
        return 1 if isinstance(error, NotebookError) else 2
    except click.Abort:
        print("nomavlc: interrupted; the unfinished notebook wrote nothing", file=sys.stderr)
        return 130
    return 0


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="nomavlc %(version)s")
def _commands() -> None:
    """Run the nomavlc notebooks."""


@_commands.command("run")
@click.argument("notebooks", nargs=-1)
@click.option(
    "-p",
    "--parameter",
    "pairs",
    nargs=2,
    multiple=True,
    metavar="NAME VALUE",
    help="Set a parameter in the notebooks that have it. Write a list as 30,40.",
)
@click.option("--out", metavar="DIR", help="Where to write: this folder, or with -p one in runs/.")
@_scheduler
@click.option("--list", "only_list", is_flag=True, help="List the parameters, and run nothing.")
@click.option("--if-stale", is_flag=True, help="Skip notebooks whose results are up to date.")
def _run(
    notebooks: tuple[str, ...],
    pairs: tuple[tuple[str, str], ...],
    out: str | None,
    scheduler: str | None,
    only_list: bool,
    if_stale: bool,
) -> None:
    """Run notebooks, and write notebooks/, figures/ and data/.

    NOTEBOOKS are paths, or our notebooks' names or beginnings, such as fig09. Without any, it runs
    the ten figures.
    """
    sources = find_notebooks(list(notebooks))
    if only_list:
        for source in sources:
            print(source.stem)
            for name, value in defaults_of(source).items():
                print(f"  {name} = {value!r}")
        return

    given = _given(pairs)
    chosen = Path(out).expanduser() if out else None
    folder = _output_folder(chosen, given)
    routed = route_parameters(sources, given)
    runs = [Run(source, changes, folder) for source, changes in routed.items()]
    folder.mkdir(parents=True, exist_ok=True)
    finish_publishing(folder)
    if if_stale:
        runs = [run for run in runs if run.is_stale()]
    if not runs:
        print("The results are up to date.")
        return
    perform_all(runs, _kernel_settings(chosen, scheduler))


def _given(pairs: tuple[tuple[str, str], ...]) -> dict[str, str]:
    given = {}
    for name, text in pairs:
        if name in given:
            raise ValueError(f"the parameter {name} is given twice")
        if re.fullmatch(r"-p|--[a-z-]+(=.*)?", text):
            raise ValueError(f"-p {name} needs a value before {text}")
        given[name] = text
    return given


def _output_folder(chosen: Path | None, given: dict[str, str]) -> Path:
    if chosen is None:
        return Path("runs", _run_name(given)) if given else Path()
    if given and given != CLOSEST and is_checkout(chosen):
        raise ValueError(
            f"--out {chosen} holds the committed results, which a run with -p must not replace; "
            "leave --out out, or name another folder"
        )
    return chosen


def _run_name(given: dict[str, str]) -> str:
    """A folder name that says what was changed, and is the same for the same changes."""
    changes = sorted(given.items())
    words = "_".join(f"{name}-{Path(value).name}" for name, value in changes)
    safe_words = re.sub(r"[^A-Za-z0-9._]+", "-", words)
    digest = hashlib.sha256(repr(changes).encode()).hexdigest()
    return f"{safe_words[:60]}-{digest[:6]}"


def _kernel_settings(out: Path | None, scheduler: str | None) -> dict[str, str]:
    """The environment variables that `Notebook` and the progress bars read."""
    settings = {"NOMAVLC_CACHE": str(default_cache(out).resolve()), "NOMAVLC_TELL": "1"}
    if scheduler:
        settings["NOMAVLC_SCHEDULER"] = scheduler
    if not sys.stderr.isatty():
        settings["TQDM_DISABLE"] = "1"
    return settings


@_commands.command("readings")
@click.option("--out", default=".", metavar="DIR", help="Where to write data/.")
@_scheduler
def _readings(out: str, scheduler: str | None) -> None:
    """Judge the claims under each reading."""
    from ..replication import study  # slow to import

    folder = Path(out).expanduser()  # no shell on Windows does this
    finish_publishing(folder)
    compute = {"cache": default_cache(folder), "scheduler": scheduler}
    tables = {
        "readings": study.judge_all(lambda text: print(text, flush=True), **compute),
        "readings_sizes": study.all_sizes(**compute),
        "readings_sample": study.sample(**compute),
    }
    data = "data/studies" if is_checkout(folder) else "data"
    contents = {f"{data}/{name}.csv": as_csv(table) for name, table in tables.items()}
    made_by: dict = {name: {"command": "nomavlc readings"} for name in contents}
    kept = publish(folder, "study", contents, made_by)
    if kept:
        print(f"The earlier results are kept in {kept}")
    print("The study wrote:", *(folder / name for name in contents), sep="\n  ")


@_commands.command("lab", context_settings={"ignore_unknown_options": True})
@click.argument("words", nargs=-1, metavar="[FOLDER] [FLAGS]")
def _lab(words: tuple[str, ...]) -> None:
    """Open an editable copy of the notebooks in JupyterLab.

    The copy goes into FOLDER, or this folder. Flags such as --port=8890 go to JupyterLab.
    """
    flags = list(words)
    folder = next((word for word in flags if not word.startswith("-")), "")
    if folder:
        flags.remove(folder)
    open_lab(Path(folder).expanduser(), flags)


@_commands.command("clean")
@click.argument("cache", required=False)
def _clean(cache: str | None) -> None:
    """Delete cached results and outdated machine code."""
    folder = Path(cache or default_cache()).expanduser()
    if cache and not folder.is_dir():
        raise ValueError(f"there is no cache folder at {folder}")
    print(f"Freed {clear(folder) / 1e6:.1f} MB of results in {folder}")
    print(f"Freed {_clear_outdated_kernels() / 1e6:.1f} MB of outdated machine code")


def _clear_outdated_kernels() -> int:
    """Delete the machine code of other versions of the sources. Returns the bytes freed."""
    freed = 0
    for folder in numba_hooks.cache_folders:
        for file in folder.glob("*.nb[ci]"):
            if not any(digest in file.name for digest in jit.digests_in_use):
                with contextlib.suppress(OSError):
                    size = file.stat().st_size
                    file.unlink()
                    freed += size
    return freed
