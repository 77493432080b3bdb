"""Where our files are, in a checkout or an installed package, and how to write one safely."""

import contextlib
import errno
import os
import shutil
import uuid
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


def write_whole(file: Path, content: bytes) -> None:
    """Write a file so that a killed run leaves the old one or the new one, never half of either.

    As with `open`, a symbolic link is followed, and a file keeps its permissions.
    """
    real = ordinary_file(file)
    spare = real.with_name(f"{uuid.uuid4().hex}.tmp")
    try:
        spare.write_bytes(content)
        with contextlib.suppress(OSError):  # the file may be new, or on a disk without permissions
            shutil.copymode(real, spare)
        spare.replace(real)
    except OSError as error:  # the system would name the spare file
        renamed = type(error)(error.errno, error.strerror, str(file))
        if isinstance(error, PermissionError):
            renamed.add_note(f"If {file.name} is open in another program, close it and try again.")
        raise renamed from None
    finally:
        with contextlib.suppress(OSError):
            spare.unlink()


def ordinary_file(file: Path) -> Path:
    """The path behind any links. A folder or a device is refused, since a swap would destroy it."""
    real = Path(os.path.realpath(file))
    if real.is_dir():
        raise IsADirectoryError(errno.EISDIR, "Is a directory", str(file))
    if os.path.lexists(real) and not real.is_file():
        raise OSError(errno.EINVAL, "Not an ordinary file", str(file))
    return real
