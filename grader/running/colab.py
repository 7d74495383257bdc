"""A second Python with Colab's versions, for answers that work there and not under our pins."""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
import threading
from functools import cache
from pathlib import Path

import pooch

VERSIONS = Path(__file__).with_name("colab.txt")
ADDED = ["loky", "pycountry", "vl-convert-python"]  # by installing epimodel there
_LOCK = threading.Lock()


def interpreter() -> str:
    """Python 3.13 if one is at hand, or else its name for uv, which then downloads it."""
    found = [*Path.home().glob(".pyenv/versions/3.13*/bin/python"), shutil.which("python3.13")]
    return str(found[0] or "3.13")


@cache
def _made(folder: Path, *options: str) -> Path | None:
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not (folder / "ready").exists():
        print(f"Installing Colab's versions in {folder}, once.", file=sys.stderr)
        uv = [sys.executable, "-m", "uv", "--quiet"]
        install = ["pip", "install", *options, "--python", str(python)]
        for step in (
            ["venv", "--allow-existing", "--python", interpreter(), str(folder)],
            [*install, "-r", str(VERSIONS), *ADDED],
        ):
            if subprocess.run([*uv, *step]).returncode:
                return None
        (folder / "ready").touch()
    return python


def python(*options: str) -> Path | None:
    """That Python, installed on first use with these options of uv, or None if it cannot be."""
    digest = hashlib.sha256(VERSIONS.read_bytes()).hexdigest()[:8]
    with _LOCK:
        return _made(pooch.os_cache("epimodel") / f"colab-{digest}", *options)


if __name__ == "__main__":
    # For Gradescope's image, which starts afresh for each submission and so keeps no bytecode.
    raise SystemExit(0 if python("--compile-bytecode") else 1)
