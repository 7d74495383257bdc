import re
import tomllib

import pytest

from .conftest import ROOT, environment, run, uv

pytestmark = pytest.mark.slow
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
CLAIMED = re.findall(r"Python :: (3\.\d+)", " ".join(PROJECT["classifiers"]))
SYSTEMS = ["linux", "windows", "aarch64-apple-darwin", "x86_64-apple-darwin"]


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("version", CLAIMED)
def test_the_pins_resolve_to_wheels(version, system):
    target = ["--python-version", f"{version}.0", "--python-platform", system]
    target += ["--no-python-downloads"]  # resolving for a Python does not need it
    wheels = ["--only-binary", ":all:", "--no-binary", "epimodel"]
    found = uv("pip", "compile", "requirements-course.txt", *target, *wheels, cwd=ROOT)
    assert "jupyter-book==" in found and "otter-grader==" in found


def test_pip_check_passes_over_binders_base(tmp_path):
    python = environment(tmp_path / "binder", "binder.txt")
    uv("pip", "install", "--python", python, "-r", "requirements.txt", cwd=ROOT)
    assert "No broken requirements" in run(python, "-m", "pip", "check")
