"""The package works when installed away from the checkout. Building it needs a package index."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
USE = """
import sys, epimodel
from epimodel import cli, data
assert epimodel.__file__.startswith(sys.argv[1]), epimodel.__file__
assert data.deaths("US")["cumulative_deaths"].iloc[-1] == 591_892
assert cli.main(["verify"]) == 0
assert not {"altair", "ipywidgets", "sphinx"} & set(sys.modules)
from epimodel.charts import Explorer
mine = epimodel.Model(lambda t, x, p: {"I": -p.a * x.I}, {"I": 1}, {"a": 1})
Explorer(mine, ["a"]).save("a.html")
assert all(part in open("a.html").read() for part in ("Rodas3", "epi-readout {", "vegaEmbed"))
"""


def run(*command, **options):
    subprocess.run([str(part) for part in command], check=True, **options)


@pytest.mark.slow
@pytest.mark.parametrize("route", ["wheel", "git"])
def test_installed_elsewhere(route, tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for folder in ("epimodel", "data"):
        shutil.copytree(ROOT / folder, source / folder)
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, source)
    pip = [sys.executable, "-m", "pip", "--quiet"]
    if route == "wheel":
        run(*pip, "wheel", "--no-deps", "-w", tmp_path, source)
        (package,) = tmp_path.glob("*.whl")
    else:
        git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for step in (["init", "-q"], ["add", "."], ["commit", "-qm", "test"]):
            run(*git, *step, cwd=source)
        package = f"git+{source.as_uri()}"
    run(*pip, "install", "--no-deps", "--target", site, package)
    run(sys.executable, "-c", USE, site, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)})
