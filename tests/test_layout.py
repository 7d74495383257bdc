"""Imports run one way, and no module reads another's private names."""

import ast
import graphlib
import re
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

import epimodel

ROOT = Path(__file__).parents[1]
# Each part may import those before it.
ORDER = (
    "lazy checks tracing model atkeson solvers figures running analysis parameter_files fitting "
    "reader data covid droste_stock extensions charts lessons claims printed_forecasters course "
    "otter_plugin cli"
)
TREES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_text("utf-8"))
    for path in (ROOT / "epimodel").rglob("*.py")
}
NAMED_TUPLE = {"_replace", "_asdict", "_fields", "_make"}


def imports(module):
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            for alias in node.names:
                whole = f"{base}.{alias.name}"
                known = [name for name in (whole, f"{whole}.__init__") if name in TREES]
                yield known[0] if known else base


def test_imports_run_one_way():
    rank = {part: i for i, part in enumerate([*ORDER.split(), "__init__", "__main__"])}
    for module in TREES:
        for target in set(imports(module)) & TREES.keys():
            assert rank[target.split(".")[1]] <= rank[module.split(".")[1]], (module, target)


def test_there_is_no_circle():
    assert list(graphlib.TopologicalSorter({m: set(imports(m)) for m in TREES}).static_order())


@pytest.mark.parametrize("module", TREES)
def test_private_names_stay_at_home(module):
    nodes = list(ast.walk(TREES[module]))
    own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)} | NAMED_TUPLE
    read = {alias.name for n in nodes if isinstance(n, ast.ImportFrom) for alias in n.names}
    for node in nodes:
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self":
            read.add(node.attr)
    assert {name for name in read - own if re.match(r"_[a-z](?!epr_)", name)} == set()


def test_no_import_hides_in_a_string():
    """Only `lazy.py` imports our modules by name, and each of those is an import above as well."""
    for module, tree in TREES.items():
        for node in ast.walk(tree):
            called = ast.unparse(node.func) if isinstance(node, ast.Call) else ""
            if called.endswith(("import_module", "__import__")):
                assert module == "epimodel.lazy" or "scipy" in ast.unparse(node), module
            if called == "exports":
                package = module.removesuffix(".__init__")
                homes = [key.value for key in node.args[1].keys if key]
                assert {resolve_name(f".{home}", package) for home in homes} <= set(imports(module))


def test_the_solvers_know_nothing_about_epidemics():
    for folder in ("tracing", "solvers"):
        for path in (ROOT / "epimodel" / folder).glob("*.*"):
            words = r"variant|mitigation|vaccin|_deaths|hospital|\b[HD]\b"
            assert re.findall(words, path.read_text("utf-8")) == [], path


def test_few_places_ask_whether_a_model_is_atkesons():
    asks = [
        module
        for module, tree in TREES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call)
        and re.match(
            r"(isinstance|issubclass|hasattr)\(.*(Parameters|.variants.\))", ast.unparse(node)
        )
    ]
    assert len(asks) <= 3, asks


def test_running_and_fitting_meet_atkeson_only_by_a_scenarios_name():
    for module in TREES:
        if module.split(".")[1] in ("running", "analysis", "fitting"):
            his = {each for each in imports(module) if each.startswith("epimodel.atkeson")}
            assert his <= {"epimodel.atkeson.scenarios"}, module


WITH_NUMPY_ALONE = """
import importlib, pkgutil, sys
sys.modules["scipy"] = sys.modules["pandas"] = None
for folder in ("checks", "tracing", "model", "atkeson"):
    package = importlib.import_module(f"epimodel.{folder}")
    for each in pkgutil.walk_packages(package.__path__, f"epimodel.{folder}."):
        importlib.import_module(each.name)
from epimodel import Flow, Model, equations, net, normal_cdf, reproduction_number, scenario
from epimodel.model.runge_kutta import runge_kutta
from epimodel.tracing.javascript import exported, exported_chance

def rates(t, x, p):
    infected = Flow("S", "I", 2 * normal_cdf(p.z) * x.S * x.I, "infected", infects=True)
    return net(infected, Flow("I", None, x.I / 4))

mine = Model(rates, {"S": 0.99, "I": 0.01}, {"z": {0: 0, 400: 1}})
assert "erfc" in exported(mine.problem(), ["infected"])["setup"] and "Phi" in equations(mine)
assert exported_chance(mine.problem(), ["I"], 100)["moves"]
assert exported(scenario("2023/baseline").problem(), ["daily_deaths"])["rates"]
dead = runge_kutta(scenario("nber/us", days=200, variants=[]), 2)["D"][-1]
print(reproduction_number(mine), round(330 * dead, 3))
"""


def test_the_core_needs_only_numpy():
    command = [sys.executable, "-c", WITH_NUMPY_ALONE]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    toll = epimodel.simulate("nber/us", days=200).total_deaths
    assert done.stdout.split() == ["4.0", f"{toll / 1e6:.3f}"], done.stderr


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        (
            "import epimodel as em; from tests.flow_models import SIR; "
            "em.fit(em.simulate(SIR)['I'], model=SIR, quantity='I', starts=1)",
            {"epimodel.data", "epimodel.reader", "altair"},
        ),
        ("import epimodel.cli", {"numpy", "pandas"}),
        ("from epimodel import *; from epimodel import claims", {"altair", "ipywidgets", "sphinx"}),
    ],
)
def test_what_an_import_leaves_out(code, absent):
    command = [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "epimodel" in loaded and not absent & set(loaded)
