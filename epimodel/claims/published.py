"""Every published claim that we check, as data."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from .. import extensions
from ..atkeson.scenarios import scenario
from ..running.run import Run, simulate


@dataclass(frozen=True)
class Claim:
    """A number in a paper, and how to compute ours.

    `bounds` is the range that the paper's words or rounding cover, and `value` its point
    figure, if it gives one. `tolerance` is a further distance from `value` that we call close.
    """

    statement: str
    source: str
    topics: tuple[str, ...]
    published: str
    compute: Callable[[], float]
    bounds: tuple[float, float]
    value: float | None = None
    tolerance: float = 0
    format: str = ",.0f"
    expected_to_hold: bool = True

    def matches(self) -> bool:
        """Whether our number is within the paper's own rounding or range."""
        return self.bounds[0] <= self.compute() <= self.bounds[1]

    def holds(self) -> bool:
        """Whether our number matches or is close."""
        close = self.value is not None and abs(self.compute() - self.value) <= self.tolerance
        return self.matches() or close

    def difference(self) -> str:
        """Ours less the paper's: in percent for a level, in points for a share."""
        if self.value is None:
            return "in range" if self.matches() else "out of range"
        if self.format.endswith("%"):
            return f"{100 * (self.compute() - self.value):+z.1f} points"
        return f"{self.compute() / self.value - 1:+z.2%}"

    def verdict(self) -> str:
        """One of "matches", "close" with its tolerance, and "does not reproduce"."""
        if self.matches():
            return "matches"
        if self.value is not None and self.holds():
            share = self.format.endswith("%")
            limit = (
                f"{100 * self.tolerance:g} point" if share else f"{self.tolerance / self.value:.1%}"
            )
            return f"close (within {limit})"
        return "does not reproduce"


@cache
def _run(name: str) -> Run:
    return simulate(name)


def _total(name: str) -> Callable[[], float]:
    return lambda: _run(name).total_deaths


def _gap(more: str, fewer: str) -> Callable[[], float]:
    return lambda: _run(fewer).deaths_averted(_run(more))


def _on(name: str, column: str, day: str) -> Callable[[], float]:
    return lambda: float(_run(name)[column].loc[day])


def _alpha_share(name: str, day: str) -> Callable[[], float]:
    return lambda: float(_run(name).variant_shares["Alpha"].loc[day])


def _highest(name: str, column: str) -> Callable[[], float]:
    return lambda: float(_run(name)[column].max() / scenario(name).population)


def _growth_band(name: str) -> Callable[[], float]:
    """The range of the growth rate of deaths on days 76 to 365, in percentage points."""

    def compute() -> float:
        growth = _run(name)["death_growth"].iloc[76:366]
        return 100 * float(growth.max() - growth.min())

    return compute


def _fifth_year() -> float:
    total = _run("bpea/waning")["cumulative_deaths"]
    return float(total.iloc[-1] - total.iloc[-366])


def _vaccinated() -> float:
    run = simulate("appendix/baseline", initial_exposed=0, variants=())
    return float(run["combined_seroprevalence"].loc["2021-07-01"])


def _generation_time() -> float:
    p = scenario("nber/us")
    return 1 / p.onset_rate + 1 / p.recovery_rate


def _envelope(vaccinated_first: float) -> Callable[[], float]:
    p, protected = scenario("2023/baseline"), 0.001
    fatality = vaccinated_first * protected + (1 - vaccinated_first) * p.fatality_rate
    return lambda: p.population * fatality


def _cost(chooser: str) -> Callable[[], float]:
    return cache(lambda: float(getattr(extensions.Economy(), chooser)().cost))


def _point(
    statement: str,
    source: str,
    topics: str,
    value: float,
    step: float,
    compute: Callable[[], float],
    tolerance: float = 0,
    format: str = ",.0f",
    expected_to_hold: bool = True,
) -> Claim:
    """A figure that the paper rounds to the nearest `step`."""
    text = f"{value / 1e6:g} million" if value >= 1e6 and step >= 1e4 else f"{value:,.10g}"
    text = f"{100 * value:g}%" if format.endswith("%") else text
    bounds = (value - step / 2, value + step / 2)
    details = (compute, bounds, value, tolerance, format, expected_to_hold)
    return Claim(statement, source, tuple(topics.split()), text, *details)


# The 2023 totals, each with the distance from it that we call close. A difference of two totals
# gets the sum of their tolerances.
_BASE, _SAVED_BY_VACCINES, _SAVED_BY_BEHAVIOR = 1_162_300, 748_600, 751_600
_2023 = {
    "baseline": (_BASE, 0.002),
    "no-vaccine": (_BASE + _SAVED_BY_VACCINES, 0.006),
    "no-behavior": (_BASE + _SAVED_BY_BEHAVIOR, 0.012),
    "early-vaccine": (755_630, 0.002),
    "strong-behavior": (878_730, 0.002),
    "weak-behavior": (1_335_000, 0.002),
}


def _total_2023(name: str, statement: str, place: str, step: float) -> Claim:
    topics = "counterfactuals omicron headline" if name == "baseline" else "counterfactuals"
    value, compute = _2023[name][0], _total(f"2023/{name}")
    return _point(statement, f"2023 {place}", topics, value, step, compute, math.prod(_2023[name]))


def _gap_2023(more: str, fewer: str, statement: str, value: float, topics: str = "") -> Claim:
    compute = _gap(f"2023/{more}", f"2023/{fewer}")
    tolerance = math.prod(_2023[more]) + math.prod(_2023[fewer])
    step = 10 if value % 100 else 100
    return _point(
        statement, "2023 §1", f"counterfactuals {topics}", value, step, compute, tolerance
    )


# fmt: off
CLAIMS: tuple[Claim, ...] = (
    _point("US deaths, no vaccine, 3 years", "NBER §4", "behavior variants headline",
           1.25e6, 1e4, _total("nber/us")),
    Claim("UK deaths, no vaccine, 3 years", "NBER §4", ("variants",),
          "just over 240,000", _total("nber/uk"), (240_000, 245_000), 240_000),
    _point("US share ever infected", "NBER §4", "behavior",
           0.75, 0.01, _highest("nber/us", "cumulative_infections"), 0.01, ".1%"),
    Claim("UK share ever infected", "NBER §4", ("variants",), "just over 70%",
          _highest("nber/uk", "cumulative_infections"), (0.70, 0.72), 0.70, format=".1%"),
    _point("Alpha's UK share at the end of 2020", "NBER §2.1", "variants headline",
           0.70, 0.01, _alpha_share("nber/uk", "2020-12-31"), 0.01, ".1%", expected_to_hold=False),
    Claim("Swing in the growth of deaths, May to February, points", "NBER §3", ("delay",),
          "6 or 7", _growth_band("nber/us"), (6, 7), format=".1f"),
    Claim("The same with a 0.1-day delay", "NBER §3", ("delay",),
          "no such swing", _growth_band("nber/us-short-delay"), (0, 6), format=".1f"),
    _point("Generation time, days", "NBER §6", "sir delay",
           4.85, 0.01, _generation_time, format=".3f"),
    _point("US midsummer R0", "NBER §2", "seasonality",
           2.1, 0.1, lambda: float(_run("nber/us")["seasonal_r0"].min()), format=".2f"),
    _point("UK winter R0 over summer R0", "NBER §2.1", "seasonality", 2.7, 0.1,
           lambda: scenario("nber/uk").r0 / float(_run("nber/uk")["seasonal_r0"].min()),
           format=".2f"),
    _point("US deaths, no vaccine, 5 years", "BPEA §I.B", "behavior mitigation vaccines",
           1.27e6, 1e4, _total("bpea/no-vaccine")),
    _point("Deaths with no behavior", "BPEA §I.B", "sir behavior",
           1.5e6, 1e5, _total("bpea/no-behavior")),
    Claim("Peak daily deaths with no behavior", "BPEA §I.B", ("sir", "behavior"),
          "over 30,000", lambda: _run("bpea/no-behavior").peak.deaths, (30_000, math.inf)),
    Claim("Share sick at once with no behavior", "BPEA §I", ("sir",),
          "10 to 20%", _highest("bpea/no-behavior", "infectious"), (0.1, 0.2), format=".1%"),
    _point("Deaths with mitigation", "BPEA §II", "mitigation",
           1.27e6, 1e4, _total("bpea/mitigation")),
    _point("Deaths with vaccines", "BPEA §II.A", "vaccines",
           672_000, 1e3, _total("bpea/vaccine"), 0.007 * 672_000),
    _point("Deaths with mitigation and vaccines", "BPEA §II.A", "vaccines headline",
           292_000, 1e3, _total("bpea/mitigation-vaccine")),
    Claim("Deaths in year 5 with waning", "BPEA §III", ("vaccines",),
          "over 100,000", _fifth_year, (100_000, math.inf)),
    _point("Deaths with milder mitigation and vaccines", "Appendix §3", "vaccines",
           302_000, 1e3, _total("appendix/mitigation-vaccine")),
    Claim("Alpha's US share on July 1, 2021", "Appendix, introduction", ("variants",),
          "dominant", _alpha_share("appendix/baseline", "2021-07-01"), (0.5, 1), format=".1%"),
    _point("Share vaccinated by July 1, 2021", "Appendix §3", "vaccines",
           0.51, 0.01, _vaccinated, 0.01, ".1%"),
    _point("Share of κ left after fatigue", "Appendix §3", "fatigue", 0.375, 0.001,
           lambda: _on("nber/us", "kappa", "2021-07-01")() / scenario("nber/us").kappa,
           format=".1%"),
    _point("UK κ as a share of US κ", "NBER §2.1", "fatigue", 0.56, 0.01,
           lambda: scenario("nber/uk").kappa / scenario("nber/us").kappa, format=".1%"),
    _total_2023("baseline", "Deaths to June 2023", "§2", 100),
    _total_2023("no-vaccine", "Deaths without vaccines (baseline + 748,600)", "§4.1", 100),
    _total_2023("no-behavior", "Deaths without behavior (baseline + 751,600)", "§1", 100),
    _total_2023("early-vaccine", "Deaths with early vaccines", "§5", 10),
    _total_2023("strong-behavior", "Deaths with strong behavior", "§6.1", 10),
    _total_2023("weak-behavior", "Deaths with weak behavior", "§6.2", 1000),
    _gap_2023("no-vaccine", "baseline", "Lives saved by vaccines", _SAVED_BY_VACCINES, "headline"),
    _gap_2023("no-behavior", "baseline", "Lives saved by behavior", _SAVED_BY_BEHAVIOR),
    _gap_2023("baseline", "early-vaccine", "Lives saved by early vaccines", 406_760),
    _gap_2023("baseline", "strong-behavior", "Lives saved by strong behavior", 283_570),
    _gap_2023("weak-behavior", "baseline", "Lives lost to weak behavior", 172_300),
    _point("Combined seroprevalence, March 31, 2022", "2023 §3", "omicron", 0.95, 0.01,
           _on("2023/baseline", "combined_seroprevalence", "2022-03-31"), format=".1%"),
    _point("Back of the envelope, with vaccines", "2023 §1", "omicron",
           990_000, 1e4, _envelope(0.5)),
    _point("Back of the envelope, without", "2023 §1", "omicron", 1.65e6, 1e4, _envelope(0)),
    _point("Dollars a person, when each chooses", "Farboodi and others, abstract", "choice",
           12_700, 100, _cost("equilibrium")),
    _point("Dollars a person, when a planner does", "Farboodi and others, abstract", "choice",
           8_100, 100, _cost("planner")),
)
# fmt: on
