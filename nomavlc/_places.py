"""Where our files are, in a checkout or an installed package, and how to write one safely."""

import contextlib
import errno
import os
import stat
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
PACKAGES = [_PACKAGE.with_name("nomavlc_core"), _PACKAGE]


def is_checkout(folder: Path) -> bool:
    """Whether the folder is a clone of the project, which holds the committed results."""
    return all((folder / name).exists() for name in ("Makefile", "notebooks", "nomavlc_core"))


CHECKOUT = _PACKAGE.parent if is_checkout(_PACKAGE.parent) else None
NOTEBOOKS = (CHECKOUT or _PACKAGE) / "notebooks"
DOCS = (CHECKOUT or _PACKAGE) / "docs"
RESULTS = CHECKOUT / "data" / "studies" if CHECKOUT else _PACKAGE / "data"
EXAMPLES = (CHECKOUT / "data" if CHECKOUT else _PACKAGE) / "examples"


def workplace(otherwise: Path | None = None) -> Path:
    """The checkout if it can be written; else the given folder, or the current one."""
    if CHECKOUT and os.access(CHECKOUT, os.W_OK):
        return CHECKOUT
    return otherwise or Path.cwd()


def default_cache(otherwise: Path | None = None) -> Path:
    """Where the notebooks keep finished work."""
    return Path(os.environ.get("NOMAVLC_CACHE") or workplace(otherwise) / ".nomavlc-cache")


def folder_for_replaced(root: Path, notebook: str) -> Path:
    """Where to keep the results that a run of this notebook replaces: its next numbered folder."""
    parent = root / "runs" / "replaced" / notebook
    numbers = [int(folder.name) for folder in parent.glob("*") if folder.name.isdecimal()]
    return parent / str(max(numbers, default=0) + 1)


def write_whole(file: Path, content: bytes) -> None:
    """Write a file so that a killed run leaves the old one or the new one, never half of either.

    As with `open`, a symbolic link is followed, and a file keeps its permissions.
    """
    with waiting_beside(file, content) as put_in_place:
        put_in_place()


@contextlib.contextmanager
def waiting_beside(file: Path, content: bytes) -> Iterator[Callable[[], None]]:
    """Hold content in a spare file, and give a function that swaps it in. No spare is left."""
    real = behind_link(file)
    spare = real.with_name(f"{uuid.uuid4().hex}.tmp")

    def put_in_place() -> None:
        with _errors_naming(real):
            spare.replace(real)

    try:
        with _errors_naming(real):
            permissions = _permissions(real)
            spare.write_bytes(content)
        if permissions is not None:
            with contextlib.suppress(OSError):  # a memory stick may have no permissions to set
                spare.chmod(permissions)
        yield put_in_place
    finally:
        discard(spare)


def behind_link(file: Path) -> Path:
    """The file that a symbolic link leads to, whether or not it exists; else the file itself."""
    if file.is_symlink():
        return Path(os.path.realpath(file))
    return file


def discard(file: Path) -> None:
    """Delete a file that we have just made, without hiding the error that made it useless."""
    with contextlib.suppress(OSError):
        file.chmod(stat.S_IREAD | stat.S_IWRITE)  # Windows deletes no read-only file
    with contextlib.suppress(OSError):
        file.unlink()


def _permissions(file: Path) -> int | None:
    """None for a new file. A folder or a device is refused, since a swap would destroy it."""
    try:
        mode = file.stat().st_mode
    except FileNotFoundError:
        return None
    if stat.S_ISDIR(mode):
        raise IsADirectoryError(errno.EISDIR, "Is a directory")
    if not stat.S_ISREG(mode):
        raise OSError(errno.EINVAL, "Not an ordinary file")
    return stat.S_IMODE(mode)


@contextlib.contextmanager
def _errors_naming(file: Path) -> Iterator[None]:
    """The system would name the spare file, which means nothing to the user."""
    try:
        yield
    except OSError as error:
        renamed = type(error)(error.errno, error.strerror or str(error), str(file))
        if isinstance(error, PermissionError):
            renamed.add_note(f"If {file.name} is open in another program, close it and try again.")
        raise renamed from None
