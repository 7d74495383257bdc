"""Other people's environments. These tests need a package index."""

import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
ROOT = HERE.parents[1]


def run(*command, **options):
    done = subprocess.run([str(c) for c in command], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def uv(*arguments, **options):
    return run(sys.executable, "-m", "uv", *arguments, **options)


def environment(folder, base, python=sys.executable):
    """The Python of a new environment that has pip and the packages listed in `base`."""
    uv("venv", "--seed", "--python", python, folder)
    uv("pip", "install", "--python", folder, "-r", HERE / base)
    return folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
