"""Where the notebooks and examples are: in a checkout, or inside the installed package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def is_checkout(folder: Path) -> bool:
    """Whether the folder is a clone of the project, which holds the committed results."""
    return all((folder / name).exists() for name in ("Makefile", "notebooks", "nomavlc_core"))


CHECKOUT = _PACKAGE.parent if is_checkout(_PACKAGE.parent) else None
NOTEBOOKS = (CHECKOUT or _PACKAGE) / "notebooks"
EXAMPLES = (CHECKOUT / "data" if CHECKOUT else _PACKAGE) / "examples"
CACHE_NAME = ".nomavlc-cache"
