"""Makes nbval recompute everything, and keeps what the notebooks write out of the checkout."""

import os
import tempfile
from pathlib import Path

_scratch = tempfile.TemporaryDirectory(prefix="nomavlc-test-", ignore_cleanup_errors=True)
os.environ.update(
    NOMAVLC_OUT=os.path.join(_scratch.name, "out"),
    IPYTHONDIR=os.path.join(_scratch.name, "ipython"),
    TQDM_DISABLE="1",
    OPENBLAS_NUM_THREADS="1",  # the tests fill the cores already, and idle threads of BLAS spin
)
# The cache starts empty. The workers inherit it, so that no sweep is computed twice in one run.
if "PYTEST_XDIST_WORKER" not in os.environ:
    os.environ["NOMAVLC_CACHE"] = os.path.join(_scratch.name, "cache")
# nbval compares stderr, where a kernel says that it is compiling.
_startup = Path(_scratch.name, "ipython", "profile_default", "startup")
_startup.mkdir(parents=True)
(_startup / "quiet.py").write_text("import logging\nlogging.getLogger('nomavlc').disabled = True")
os.environ.pop("NOMAVLC_SCHEDULER", None)


def pytest_collectstart(collector):
    """nbval skips PNG images by itself, but not a GIF."""
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("image/gif",)


def pytest_runtest_setup(item):
    """Under nbval, a notebook links to its tables as the committed one does."""
    os.environ.pop("NOMAVLC_TABLES_LINK", None)
    if item.path.suffix == ".ipynb":
        from nomavlc.runner.layout import layout_of  # not at the top, since it is slow to import

        layout = layout_of(item.path, {}, item.config.rootpath)
        os.environ["NOMAVLC_TABLES_LINK"] = layout.tables_link


def pytest_unconfigure():
    _scratch.cleanup()
