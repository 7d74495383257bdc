"""The Sphinx extension that fills MyST-NB's cache on every core. MyST-NB would use only one."""

from __future__ import annotations

import os
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

import nbformat
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from jupyter_cache.executors.utils import single_nb_execution
from sphinx.application import Sphinx
from sphinx.errors import SphinxError
from sphinx.util import logging

from tools.book import cores

LOGGER = logging.getLogger(__name__)


def uncached(app: Sphinx, names: list[str], cache: Any) -> dict[Path, Any]:
    """The notebooks to run, by path."""
    notebooks = {}
    for name in names:
        path = Path(app.env.doc2path(name))
        if path.suffix != ".ipynb" or any(map(path.match, app.config.nb_execution_excludepatterns)):
            continue
        # MyST-NB looks a notebook up as the source-read hooks leave it.
        source = [path.read_text("utf-8")]
        app.emit("source-read", name, source)
        notebook = nbformat.reads(source[0], as_version=4)
        try:
            cache.match_cache_notebook(notebook)
        except KeyError:
            notebooks[path] = notebook
    return notebooks


def execute(app: Sphinx, env: Any, names: list[str]) -> None:
    """Run and cache what is missing. After a failure, the others are still kept for next time."""
    config, failures = env.mystnb_config, []
    if config.execution_mode != "cache":
        return
    cache = get_cache(config.execution_cache_path)
    options = (config.execution_timeout, config.execution_allow_errors)
    # Threads are enough, because each only waits for its kernel.
    with ThreadPoolExecutor(cores.COUNT) as pool:
        jobs = {
            pool.submit(single_nb_execution, notebook, str(path.parent), *options): path
            for path, notebook in uncached(app, names, cache).items()
        }
        try:
            for job in as_completed(jobs):
                path, result = jobs[job], job.result()
                if result.err:
                    failures.append(f"{path} failed. {result.err}")
                    continue
                LOGGER.info("Ran %s in %.1f s", path.name, result.time)
                bundle = CacheBundleIn(result.nb, str(path))
                cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
        finally:
            pool.shutdown(cancel_futures=True)  # or Ctrl-C would wait for the whole book
    if failures:
        raise SphinxError("\n".join(failures))


def setup(app: Sphinx) -> dict[str, bool]:
    os.environ["EPIMODEL_BOOK"] = "1"  # the build's kernels inherit it
    cores.limit_blas()
    app.connect("env-before-read-docs", execute)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
