"""Draw a forecast, and be scored. On a page, `duel.js` runs it. Under a kernel, ipywidgets do."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .. import data
from ..charts import Figure, Panel
from ..charts.showing import show, still_of
from ..covid import death_series
from ..covid.death_series import weeks_of
from ..covid.forecasting import baseline, forecast
from ..figures import markup
from ..figures.drawing import rounded
from ..figures.figure import image
from ..fitting.forecasts import LEVELS, WEEKS, wis

DATES = pd.date_range("2020-06-06", "2021-05-01", freq="7D")
PAST, RECENT = 12, 6  # weeks in view, and the last of them, which set the height of the axis
LEAST_ROOM = 2.4
NAMES = ["You", "Our forecast", "The baseline"]
# The reader's quantiles are these multiples of their curve, by week and level.
DOUBTS = {
    name: np.exp(np.outer(spread * np.sqrt(np.arange(1, WEEKS + 1)), ndtri(LEVELS)))
    for name, spread in {"Very sure": 0.05, "Fairly sure": 0.15, "Unsure": 0.3}.items()
}


class _Round:
    """One place on one date."""

    def __init__(self, region: str, day: pd.Timestamp) -> None:
        daily = data.deaths(region)["daily_deaths"][: day + pd.Timedelta(weeks=WEEKS)]
        self.weeks = weeks_of(daily).iloc[-PAST - WEEKS :]
        self.ours, self.rival = forecast(region, end=day), baseline(region, end=day)

    def score(self, quantiles: Any) -> float:
        return float(wis(quantiles, self.weeks.iloc[PAST:]).mean())

    def scores(self) -> list[float]:
        return [self.score(each.quantiles) for each in (self.ours, self.rival)]

    def rise(self) -> float:
        """The highest week to come, as a multiple of the highest recent one."""
        recent = self.weeks.iloc[PAST - RECENT : PAST].max()
        return float(self.weeks.iloc[PAST:].max() / max(recent, 1))

    def described(self) -> dict[str, Any]:
        ours = self.ours.quantiles[[0.025, 0.5, 0.975]].to_numpy().tolist()
        return {"weeks": rounded(self.weeks), "ours": ours, "scores": rounded(self.scores())}


def _described(region: str) -> dict[str, Any]:
    """A place's rounds, and `room`: the height of its axis, in multiples of the recent peak.

    That is the same for every round, so that it holds each one's truth and gives none away.
    """
    rounds = [_Round(region, day) for day in DATES]
    room = max(LEAST_ROOM, *(1.1 * each.rise() for each in rounds))
    return {"name": region, "room": room, "rounds": [each.described() for each in rounds]}


class Duel:
    """Pick a date, draw four weeks of deaths, and be scored against `forecast` and `baseline`."""

    def __init__(self, regions: Sequence[str] = ("US", "Arizona", "Michigan")) -> None:
        named = [regions] if isinstance(regions, str) else regions
        self._regions = [death_series.region_of(region) for region in named]

    def __repr__(self) -> str:
        return f"Game: draw a forecast for {', '.join(self._regions)}"

    def _ipython_display_(self) -> None:
        first = _Round(self._regions[0], DATES[len(DATES) // 2])
        past = first.weeks.iloc[:PAST]
        figure = Figure(Panel({"Observed": past}, until=first.weeks.index[-1]))
        payload = {
            "regions": [_described(region) for region in self._regions],
            "dates": [day.date().isoformat() for day in DATES],
            "doubts": {name: [rounded(row) for row in table] for name, table in DOUBTS.items()},
            **{"levels": LEVELS, "past": PAST, "recent": RECENT, "names": NAMES},
        }
        fallback = f"<p>Drawing needs JavaScript. What comes next?</p>{image(figure)}"
        body = f'<div class="epi-static">{fallback}</div>{markup.embedded(payload)}'
        fragment = markup.framed("epi-duel", body)
        show(fragment, repr(self), lambda: still_of(figure, "What comes next?"))
