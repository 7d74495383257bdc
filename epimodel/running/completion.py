"""Tab completes a model's parameters inside `simulate(...)`, in IPython and Jupyter.

No signature can list them, since they depend on the model that is passed.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Callable
from typing import Any

MODEL = r"""(?P<model>\w+|"[^"]*"|'[^']*')"""
ARGUMENTS = r"(?:[^()]|\([^()]*\))*"
CALLS = [
    rf"\b(?:simulate|scenario|ensemble)\(\s*{MODEL}(?:\s*,{ARGUMENTS})?,\s*\w*$",
    rf"\b{MODEL}\.replace\((?:{ARGUMENTS},)?\s*\w*$",
]


def offer(names_of: Callable[[Any], list[str]]) -> None:
    """Complete with `names_of(model)`, where `model` is a variable's value or a quoted name."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    if shell is None:
        return

    def parameters(text: str) -> list[str]:
        for call in CALLS:
            if found := re.search(call, shell.Completer.text_until_cursor):
                name = found["model"]
                model = shell.user_ns.get(name) if name.isidentifier() else name[1:-1]
                return [f"{key}=" for key in names_of(model) if key.startswith(text)]
        return []

    shell.Completer.custom_matchers.append(parameters)
