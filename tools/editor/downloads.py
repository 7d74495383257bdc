"""Get Pyodide, NumPy's wheel and CodeMirror with npm and pip, and keep them in the user's cache."""

from __future__ import annotations

import hashlib
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

import platformdirs

HERE = Path(__file__).parent
# All that the folder is made from. Every download has a hash in these.
PINS = ("package.json", "package-lock.json", "numpy.txt", "precompile.mjs")
NPM = "ci --ignore-scripts --no-audit --no-fund --fetch-retries=1 --fetch-retry-maxtimeout=10000"
PIP = (
    "download --quiet --no-deps --retries 1 --require-hashes -r numpy.txt --only-binary :all: "
    "--platform pyemscripten_2026_0_wasm32 --python-version 3.14"
)


class Unavailable(Exception):
    """The editor cannot be built on this machine. The text says why."""


def program(name: str) -> str:
    """Where Node or npm is."""
    path = shutil.which(name)
    if path is None:
        raise Unavailable(f"{name} is not on the PATH")
    return path


def _download(what: str, command: list[str], folder: Path) -> None:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if done.returncode:
        lines = [line for line in done.stderr.splitlines() if "error" in line.lower()]
        raise Unavailable(f"{what} could not be downloaded ({lines[0] if lines else 'no reason'})")


def _slim(wheel: Path, target: Path) -> None:
    """Copy NumPy without its tests, headers and type stubs, which are over half of it."""
    unused = {"tests", "include", "f2py"}
    with zipfile.ZipFile(wheel) as whole, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as out:
        for name in whole.namelist():
            if unused.isdisjoint(name.split("/")) and not name.endswith((".pyi", ".pxd", ".a")):
                out.writestr(name, whole.read(name))


def folder() -> Path:
    """A folder that has `node_modules` and two zips. Only the first call needs a network."""
    pins = b"".join((HERE / name).read_bytes() for name in PINS)
    kept = (
        platformdirs.user_cache_path("epimodel") / f"editor-{hashlib.sha256(pins).hexdigest():.12}"
    )
    if kept.is_dir():
        return kept
    npm = program("npm")
    kept.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=kept.parent) as temporary:
        fresh = Path(temporary, "editor")
        fresh.mkdir()
        for name in PINS:
            shutil.copy(HERE / name, fresh)
        _download("NumPy's wheel", [sys.executable, "-m", "pip", *PIP.split()], fresh)
        _download("Pyodide and the editor", [npm, *NPM.split()], fresh)
        _slim(next(fresh.glob("numpy-*.whl")), fresh / "numpy.zip")
        shutil.copy(fresh / "node_modules/pyodide/python_stdlib.zip", fresh)
        # An old Node may be unable to run Pyodide. Then the editor only starts a little later.
        subprocess.run([program("node"), "precompile.mjs"], cwd=fresh, capture_output=True)
        if not kept.is_dir():  # another build may have been quicker
            fresh.rename(kept)
    return kept
