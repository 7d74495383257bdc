"""The explorer with every control, whose settings travel as a link.

A version 1 link ends in `#kappa=0&omicron_arrival=2021-11-14&v=1`: the differences from
`2023/baseline`, then the version. The version comes last so that a link cut short is noticed.
"""

from __future__ import annotations

from typing import Any
from urllib.parse import parse_qsl, urlencode

from .. import data as bundled
from ..atkeson.parameters import Parameters
from ..atkeson.scenarios import scenario, scenarios
from ..checks.quantities import ParameterError, unknown
from . import page
from .explorer import Explorer

BASE, VERSION = "2023/baseline", "1"
# The first control of each group; each variant has a group too.
GROUPS = {
    "kappa": "Behavior",
    "r0": "The virus",
    "seasonal_size": "Seasons",
    "mitigation": "Mitigation",
    "vaccination_rate": "Vaccines and immunity",
    "population": "The setting",
}
BEHAVIOR = "kappa fatigue_size fatigue_date fatigue_spread response response_exponent"


class Sandbox(Explorer):
    """Every parameter of the 2023 model. Pass a link from the book's sandbox to start there."""

    def __init__(
        self, link: str = "", *, data: Any = None, caption: str = "", alt: str = ""
    ) -> None:
        base = scenario(BASE)
        keys = dict.fromkeys([*BEHAVIOR.split(), *base.values()])
        del keys["start"]
        super().__init__(
            base,
            keys,
            ["daily_deaths", "cumulative_deaths", "effective_r", "hospitalized"],
            data=bundled.monthly_deaths() if data is None else data,
            caption=caption,
            alt=alt,
        )
        self._view.extras.update(self._extras(base))
        if link:
            self._first = self._read(link)

    @property
    def link(self) -> str:
        """The end of the address that opens the book's sandbox at the present settings."""
        return "#" + urlencode({**self._changes(self.parameters), "v": VERSION})

    def _changes(self, parameters: Any) -> dict[str, Any]:
        start = page.settings(self._view.model)
        return {k: value for k, value in page.settings(parameters).items() if value != start[k]}

    def _read(self, link: str) -> dict[str, Any]:
        pairs = parse_qsl(link.strip().rpartition("#")[2], keep_blank_values=True)
        texts = dict(pairs[:-1])
        if pairs[-1:] != [("v", VERSION)] or len(texts) != len(pairs) - 1:
            raise ParameterError(
                f"The link {link!r} is cut short, repeats a setting, or comes from a newer book: "
                f"it should end in v={VERSION}."
            )
        controls = {control.key: control for control in self._view.controls}
        for key in texts:
            if key not in controls:
                raise ParameterError(unknown("setting", key, controls))
        values = page.settings(scenario(BASE).replace(**texts))
        return {key: values[key] for key in texts}

    def _extras(self, base: Parameters) -> dict[str, Any]:
        groups = GROUPS | {f"{variant.key}_arrival": variant.name for variant in base.variants}
        presets = {n: self._changes(scenario(n)) for n in scenarios() if n.startswith("2023/")}
        return {"groups": groups, "sandbox": {"base": BASE, "version": VERSION, "presets": presets}}
