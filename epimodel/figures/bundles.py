"""Keep Vega's scripts in the user's cache folder, because bundling one takes seconds."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version

import platformdirs

from ..checks.files import write_file
from ..checks.quantities import ParameterError


def kept(name: str, bundle: Callable[[], str]) -> str:
    """What `bundle` returns under the installed versions. The cache is used only if it works."""
    versions = f"{version('altair')}-{version('vl-convert-python')}"
    path = platformdirs.user_cache_path("epimodel") / f"{name}-{versions}.js"
    with suppress(OSError, UnicodeError):
        if script := path.read_bytes().decode():
            return script
    script = bundle()
    with suppress(OSError, ParameterError):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_file(path, script)
    return script
