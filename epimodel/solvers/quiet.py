"""Keep the Fortran in SciPy before 1.17 from printing hundreds of lines when a run fails.

It has no switch for that, and writes past `sys.stdout`. Our own error says what went wrong.
"""

from __future__ import annotations

import ctypes
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib import import_module
from typing import Any

import scipy

PRINTS = tuple(map(int, scipy.__version__.split(".")[:2])) < (1, 17)
STDOUT = 1
_lock = threading.RLock()


@cache
def _fortran() -> Any:
    return ctypes.CDLL(import_module("scipy.integrate._odepack").__file__)


def _flush_fortran() -> None:
    """Fortran holds back what is bound for a file, and would write it at exit."""
    with suppress(ImportError, OSError, AttributeError):
        _fortran()["_gfortran_flush_i4"](None)


@contextmanager
def quietly() -> Iterator[None]:
    """Send the process's standard output nowhere, for as long as a solver runs."""
    with ExitStack() as undo:
        if PRINTS:
            undo.enter_context(_lock)
            with suppress(OSError):  # a process may have no standard output
                saved = os.dup(STDOUT)
                undo.callback(os.close, saved)
                undo.callback(os.dup2, saved, STDOUT)
                undo.callback(_flush_fortran)
                with open(os.devnull, "wb") as nowhere:
                    os.dup2(nowhere.fileno(), STDOUT)
        yield
