"""Make a slow thing once for all the workers of a test run."""

import os
from contextlib import suppress
from pathlib import Path
from tempfile import mkdtemp

VARIABLE = "EPIMODEL_TEST_FOLDER"  # conftest.py sets it, and the workers inherit it


def once(name, fill):
    """The folder that `fill(folder)` wrote. If two workers race, the first to finish wins."""
    folder = Path(os.environ[VARIABLE], name)
    if not folder.exists():
        fill(draft := Path(mkdtemp(dir=folder.parent)))
        with suppress(OSError):
            draft.rename(folder)
    return folder
