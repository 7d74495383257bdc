"""Sliders on a scenario, declared once and live both under a kernel and in the built book."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from ..inputs.quantities import ParameterError
from ..model.parameters import Parameters
from ..model.run import Run, simulate
from ..model.scenarios import resolve
from . import browser, markup
from .controls import Range, control
from .live_chart import ceiling, live_chart
from .panel import Panel
from .widgets import Dashboard


class Explorer:
    """Sliders and a chart: `Explorer("nber/us", ["kappa", "r0"], data=data.deaths("US"))`.

    `controls` names parameters, or maps each name to `(first, last, step)` or `None`. `show`
    lists the panels: columns of a run, or a variant's share such as "alpha_share". `data` is a
    table or several; each panel shows the first that has its column. `limits` maps a panel to
    its `(bottom, top)`. `reference` is the name of the starting values.
    """

    def __init__(
        self,
        scenario: Parameters | str,
        controls: Sequence[str] | Mapping[str, Range | None],
        show: Sequence[str] = ("daily_deaths",),
        *,
        data: Any = None,
        limits: Mapping[str, tuple[float, float]] | None = None,
        reference: str = "paper",
        caption: str = "",
        alt: str = "",
    ) -> None:
        base = resolve(scenario)
        if callable(base.response):
            raise ParameterError(
                "An explorer cannot send a Python response function to the browser: "
                "use response='exponential' or 'weitz'."
            )
        keys = [controls] if isinstance(controls, str) else controls
        ranges = keys if isinstance(keys, Mapping) else dict.fromkeys(keys)
        self._controls = [control(base, key, span) for key, span in ranges.items()]
        for each in self._controls:  # refuse now a range whose ends the model would refuse later
            base.replace(**{each.key: each.stops[0]}), base.replace(**{each.key: each.stops[-1]})
        self._start, self._reference = simulate(base), reference
        self._show = [show] if isinstance(show, str) else list(show)
        self._caption, self._alt = caption, alt or caption or "The model at the sliders' settings"
        tables = [] if data is None else data if isinstance(data, list | tuple) else [data]
        self._panels = [self._panel(name, tables, (limits or {}).get(name)) for name in self._show]

    def _column(self, run: Run, name: str) -> Any:
        shares = {f"{v.key}_share": run.variant_shares[v.name] for v in run.parameters.variants}
        return shares[name] if name in shares else Panel(run, name)._series(run)

    def _panel(self, name: str, tables: Sequence[Any], limits: tuple[float, float] | None) -> Panel:
        ghost = self._column(self._start, name)
        frames = [t.to_frame(self._show[0]) if isinstance(t, pd.Series) else t for t in tables]
        frames = [getattr(frame, "frame", frame) for frame in frames]
        observed = next((Panel(ghost, name)._series(f) for f in frames if name in f), None)
        share = name.endswith(("_share", "seroprevalence"))
        seen = 0 if observed is None else observed.loc[: ghost.index[-1]].max()
        top = 1 if share or name == "activity" else ceiling(1.2 * max(ghost.max(), seen))
        bottom, top = limits or (0, top)
        label = f"{ghost.name}'s share of infections" if name.endswith("_share") else ""
        curves = {self._reference.capitalize(): ghost}
        return Panel(curves, name, data=observed, y=label, bottom=bottom, top=top, percent=share)

    def _chart(self) -> Any:
        horizons = [c.stops[-1] for c in self._controls if c.key == "days"]
        longest = max([self._start.parameters.days, *horizons])
        return live_chart(self._panels, longest, min(2, len(self._panels)))

    @cached_property
    def _dashboard(self) -> Dashboard:
        return Dashboard(self)

    @property
    def parameters(self) -> Parameters:
        """The parameters at the sliders' present positions."""
        return self.run.parameters

    @property
    def run(self) -> Run:
        """The run at the sliders' present positions."""
        return self._dashboard.run if "_dashboard" in vars(self) else self._start

    def _payload(self) -> dict[str, Any]:
        return browser.payload(self)

    def __repr__(self) -> str:
        return "<Explorer>"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        if markup.in_book():
            spec = self._chart().to_dict(validate=False)
            return {"text/html": markup.figure(spec, self._caption, self._alt, **self._payload())}
        return {**self._dashboard.box._repr_mimebundle_(**options), "text/plain": repr(self)}
