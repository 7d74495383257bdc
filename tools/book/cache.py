"""The Sphinx extension that decides what a build may reuse: notebooks' outputs, and no more."""

from __future__ import annotations

import hashlib
import shutil
import sys
from importlib.metadata import distributions
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config

# What can change a notebook's outputs, besides the code cells that jupyter-cache hashes itself.
INPUTS = [
    "epimodel/**/*",
    "data/**/*",
    "requirements*.txt",
    "constraints.txt",
    "tools/book/execution.py",
]


def fingerprint(root: Path, config: Config) -> str:
    """A digest of the inputs, the installed versions, and whether a cell may raise."""
    versions = sorted({f"{package.name} {package.version}" for package in distributions()})
    files = [
        (path.relative_to(root).as_posix(), hashlib.sha256(path.read_bytes()).hexdigest())
        for pattern in INPUTS
        for path in sorted(root.glob(pattern))
        if path.is_file() and path.parent.name != "__pycache__"
    ]
    state = (sys.version, versions, files, config.nb_execution_allow_errors)
    return hashlib.sha256(repr(state).encode()).hexdigest()[:16]


def choose_cache(app: Sphinx, config: Config) -> None:
    """Keep the outputs in a folder named after what made them, and delete any other."""
    cache = Path(app.outdir).parent / ".jupyter_cache" / fingerprint(Path(app.srcdir), config)
    for other in set(cache.parent.glob("*/")) - {cache}:
        shutil.rmtree(other)
    config.nb_execution_cache_path = str(cache)


def discard_pages(app: Sphinx, config: Config) -> None:
    """Make Sphinx start afresh.

    Left to update a site, it keeps removed pages and old sidebars, does not notice a change to the
    package or an extension, and does not repeat the warnings that failed the last build.
    """
    for folder in (Path(app.doctreedir), Path(app.outdir)):
        if folder.exists():
            shutil.rmtree(folder)
        folder.mkdir(parents=True)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", choose_cache)
    app.connect("config-inited", discard_pages)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
