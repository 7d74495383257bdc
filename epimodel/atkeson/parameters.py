"""The model's parameters: frozen, validated, and described once."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from html import escape
from math import inf
from typing import Any

from ..checks import values as parts
from ..checks.fields import Checked, reject_unknown
from ..checks.frozen import Frozen
from ..checks.quantities import HORIZON, ParameterError, Quantity, declare, quantities, unknown
from ..checks.synonyms import unknown_parameter
from ..model.definition import Model
from ..model.hints import Hints
from ..tracing.problem import Declaration
from ..tracing.system import Functions
from .forms import SCALES, STATES, Form
from .hints.declared import hints_for
from .measures import LABELS

MODELS = ("seihr", "sird")
RESPONSES = ("exponential", "weitz")
NEVER = 1e9  # days
_SHARE = "It is a share: write 5% as 0.05."


# fmt: off
@dataclass(frozen=True)
class Variant(Checked):
    """A new strain: when it arrives, how fast it spreads and how deadly it is.

    `transmissibility` is a multiple of `r0`. A `fatality_rate` of `None` follows the
    original strain's.
    """

    name: str
    arrival: date = declare(
        date(2020, 12, 1), "arrival", "t_i", "", "First day on which the variant is seeded",
        slider=(date(2020, 3, 1), date(2022, 7, 1), 1), kind="date")
    transmissibility: float = declare(
        1.5, "transmissibility", "m_i", "× original", "The variant's R0 as a multiple of r0",
        high=20, slider=(0.5, 8, 0.05))
    fatality_rate: float | None = declare(
        None, "fatality rate", "f_i", "per infection", "Share of its first infections that kill",
        slider=(0, 0.01, 0.0001), hint=_SHARE)
    immune_escape: float = declare(
        0.0, "immune escape", r"\varepsilon_i", "",
        "Susceptibility of the immune, relative to the rest", slider=(0, 0.3, 0.005), hint=_SHARE)
    breakthrough_fatality_rate: float = declare(
        0.0, "breakthrough fatality rate", "g_i", "per infection",
        "Share of its infections of the immune that kill", slider=(0, 0.001, 0.00001), hint=_SHARE)
    # fmt: on

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and re.fullmatch(r"[^\W\d_][\w .+-]{0,39}", self.name)):
            raise ParameterError(
                f"Variant name {self.name!r} cannot be used: start with a letter, then use up to "
                "39 letters, digits, spaces, dots, plus signs or hyphens."
            )
        self._check_fields(f"{self.key}_")

    @property
    def key(self) -> str:
        """The prefix of this variant's parameter names, as in `omicron_arrival`."""
        return re.sub(r"\W", "_", self.name.lower())


# fmt: off
@dataclass(frozen=True, kw_only=True, repr=False)
class Parameters(Checked, Model):
    """Atkeson's `Model`, with all that one run needs. The defaults are the US, with no shocks.

    `mitigation` and `vaccination_rate` may be schedules, such as `{"2020-03-20": 0.9,
    "2020-05-15": 0}` or a dated Series. Each value holds from its date until the next, whatever
    the start and end dates say. Before the first date nothing changes.

    `response` is "exponential", "weitz", or your own function that maps alarm (kappa times
    daily deaths per head) to the share of transmission that remains. `model` is "seihr", or
    "sird", which has no E and no H and so ignores `onset_rate`, `death_delay` and
    `hospital_fatality`.
    """

    r0: float = declare(
        3.0, "Basic reproduction number", r"\mathcal{R}_0", "",
        "Infections caused by one case at the seasonal peak, with no immunity and no caution",
        high=50, slider=(0.5, 6, 0.05))
    kappa: float = declare(
        250_000.0, "Response to deaths, κ", r"\bar\kappa", "days",
        "Fall in log transmission per unit of daily deaths per head, before fatigue",
        high=1e9, slider=(0, 600_000, 5000))
    death_delay: float = declare(
        30.0, "Delay to death", r"1/\zeta", "days", "Mean stay in H",
        low=0.01, high=365, slider=(0.1, 60, 0.1))
    onset_rate: float = declare(
        0.425, "Onset rate, σ", r"\sigma", "per day", "Rate at which the exposed turn infectious",
        low=0.01, high=10, slider=(0.1, 1, 0.005))
    recovery_rate: float = declare(
        0.4, "Recovery rate, γ", r"\gamma", "per day", "Rate at which the infectious stop being so",
        low=0.01, high=10, slider=(0.1, 1, 0.005))
    fatality_rate: float = declare(
        0.005, "Fatality rate", "f", "per infection", "Share of infections that end in death",
        slider=(0.001, 0.02, 0.0005), hint=_SHARE)
    hospital_fatality: float = declare(
        0.2, "Fatality in H", r"\nu", "", "Share of those leaving H who die",
        low=0.001, slider=(0.05, 1, 0.05), hint=_SHARE)
    seasonal_size: float = declare(
        0.0, "Seasonal swing", "a", "log points", "Fall in log transmission from peak to trough",
        high=5, slider=(0, 1.5, 0.01))
    seasonal_peak: date = declare(
        date(2020, 1, 26), "Seasonal peak", "t_s", "", "A day on which transmission is highest",
        slider=(date(2019, 8, 1), date(2020, 7, 31), 1), kind="date")
    fatigue_size: float = declare(
        1.0, "Response left after fatigue", r"\phi", "of κ",
        "Share of the response that survives fatigue; 1 is no fatigue",
        slider=(0, 1, 0.005), hint=_SHARE)
    fatigue_date: date = declare(
        date(2020, 11, 26), "Fatigue's midpoint", "t_f", "", "Day on which fatigue is half done",
        slider=(date(2020, 5, 1), date(2021, 7, 1), 1), kind="date")
    fatigue_spread: float = declare(
        15.0, "Fatigue's spread", "s_f", "days", "Standard deviation of fatigue's onset",
        low=0.1, high=3650, slider=(1, 90, 1))
    mitigation: float = declare(
        0.0, "Extra mitigation", r"\mu", "log points", "Fall in log transmission while it is on",
        high=10, slider=(0, 1.5, 0.01), schedule=True)
    mitigation_start: date = declare(
        date(2020, 5, 1), "Mitigation starts", "t_a", "", "First day of mitigation",
        slider=(date(2020, 2, 15), date(2021, 1, 1), 1), kind="date")
    mitigation_end: date = declare(
        date(2022, 5, 1), "Mitigation ends", "t_b", "", "First day without mitigation",
        slider=(date(2021, 1, 1), date(2024, 1, 1), 7), kind="date")
    vaccination_rate: float = declare(
        0.0, "Vaccination rate", r"\lambda", "per day", "Share of the susceptible immunized a day",
        slider=(0, 0.02, 0.0005), hint=_SHARE, schedule=True)
    vaccination_start: date = declare(
        date(2021, 1, 1), "Vaccination starts", "t_v", "", "First day of vaccination",
        slider=(date(2020, 3, 1), date(2022, 7, 1), 1), kind="date")
    waning_rate: float = declare(
        0.0, "Waning rate", r"\xi", "per day", "One over the mean duration of immunity",
        slider=(0, 0.006, 0.0001), hint="For immunity that lasts 3 years, use 1/1095 = 0.000913.")
    response_exponent: float = declare(
        2.0, "Sharpness of Weitz's response", "k", "", "Exponent in Weitz's response",
        low=0.5, high=10, slider=(1, 5, 0.25))
    population: float = declare(
        330e6, "Population", "N", "people", "People alive on day 0",
        low=100, high=2e10, slider=(1e6, 400e6, 1e6))
    initial_exposed: float = declare(
        33.0, "Exposed on day 0", "N E(0)", "people", "People who carry the virus on day 0",
        high=2e10, slider=(1, 500, 1))
    seed_days: int = declare(
        2, "Seeding", "", "days", "Days for which one person a day catches an arriving variant",
        low=1, high=10, slider=(1, 10, 1), kind="integer")
    start: date = declare(date(2020, 2, 15), "Day 0", "t = 0", "", "First day", kind="date")
    days: int = declare(1095, **vars(HORIZON) | {"slider": (180, 1825, 5)})
    variants: tuple[Variant, ...] = ()
    response: str | Callable[[float], float] = "exponential"
    model: str = "seihr"
    # fmt: on

    def __post_init__(self) -> None:
        self._check_fields()
        if not callable(self.response) and self.response not in RESPONSES:
            raise ParameterError(unknown("response", self.response, RESPONSES))
        if self.model not in MODELS:
            raise ParameterError(unknown("model", self.model, MODELS))
        if self.initial_exposed > self.population:
            raise ParameterError(
                f"initial_exposed = {self.initial_exposed:.12g} is more than the population of "
                f"{self.population:,.0f}: lower it, or raise population."
            )
        if self.mitigation_end < self.mitigation_start:
            raise ParameterError(
                f"mitigation_end = {self.mitigation_end} is before mitigation_start = "
                f"{self.mitigation_start}: move one of them."
            )
        self._check_variants()
        for name, value in self.values().items():
            through_h = self.model == "seihr" and name.endswith("fatality_rate")
            if through_h and (value or 0) > self.hospital_fatality:
                raise ParameterError(
                    f"{name} = {value} is above hospital_fatality = {self.hospital_fatality}, but "
                    f"all who die pass through H: lower it, or raise hospital_fatality. {_SHARE}"
                )

    def _check_variants(self) -> None:
        given = self.variants
        if not isinstance(given, list | tuple) or not all(isinstance(v, Variant) for v in given):
            raise ParameterError(
                f"variants = {given!r} is not a list of Variant: write "
                "[Variant('Alpha', '2020-12-01', 1.5)], or [] for none."
            )
        object.__setattr__(self, "variants", tuple(given))
        if given and self.model == "sird":
            raise ParameterError("model = 'sird' has one strain: use sird(...) or variants=[].")
        taken = {"original", *quantities(self)}
        for variant in given:
            names = {variant.key, *(f"{variant.key}_{name}" for name in quantities(Variant))}
            if names & taken:
                raise ParameterError(f"Variant name {variant.name!r} is taken: choose another.")
            taken |= names
            if variant.arrival < self.start:
                raise ParameterError(
                    f"{variant.key}_arrival = {variant.arrival} is before day 0: use "
                    f"{self.start} or later, or move start."
                )

    # What every `Model` has.

    @property
    def _form(self) -> Form:
        response = self.response if isinstance(self.response, str) else "own"
        return Form(self.model, response, tuple(variant.key for variant in self.variants))

    rates = property(lambda self: self._form.rates, doc="The equations, of `t`, `x` and `p`.")
    initial = property(lambda self: self._form.initial, doc="The states on day 0, given `p`.")
    report = property(lambda self: self._form.report, doc="A run's columns.")
    ranges = Frozen(dict.fromkeys(STATES, (0, inf)))

    @property
    def parameters(self) -> Mapping[str, Any]:  # type: ignore[override]
        """The values as the equations read them. `values()` has them as you gave them."""
        read: dict[str, Any] = {
            key: parts.UNSET if value is None else value for key, value in self.values().items()
        }
        del read["start"], read["days"]
        for name in ("mitigation", "vaccination_rate"):  # a schedule overrides the other dates
            timed = isinstance(read[name], parts.Schedule)
            read[f"{name}_scheduled"] = read[name].steps[0][0] if timed else NEVER
        if callable(self.response):
            read["response"] = self.response
        return Frozen(read)

    @property
    def labels(self) -> Mapping[str, str]:  # type: ignore[override]
        """What each parameter and each column is called."""
        names = {"original": "The original"} | {v.key: v.name for v in self.variants}
        shares = {f"{key}_share": f"{name}'s share of infections" for key, name in names.items()}
        own = {key: self.quantity(key).label for key in self.values() if key != "start"}
        return Frozen(own | LABELS | shares)

    @property
    def units(self) -> Mapping[str, str]:  # type: ignore[override]
        """The unit of each parameter. A column has its own in its label."""
        keys = self.values().keys() - LABELS.keys() - {"start"}
        return Frozen({key: self.quantity(key).unit for key in keys})

    @property
    def hints(self) -> Hints:  # type: ignore[override]
        """How to draw it, fit it and advise on it."""
        return hints_for(self)

    def describe(self, key: str) -> tuple[str, str]:
        """The label of a column or a parameter, and a parameter's unit."""
        return (LABELS[key], "") if key in LABELS else super().describe(key)

    def declaration(self) -> Declaration:
        """The functions and their values, with all that lets the solvers take shortcuts."""
        form = self._form
        return Declaration(
            Functions(form.initial, form.rates, form.report, form.gauge, shows_states=False),
            {**self.parameters, "days": self.days},
            self.days,
            self.start,
            ranges=self.ranges,
            scales=SCALES,
            groups=form.strains(),
            smooth=True,
            key=form,
            check=form.check_hosts,
        )

    def _slots(self) -> dict[str, tuple[Any, str]]:
        slots: dict[str, tuple[Any, str]] = {name: (self, name) for name in quantities(self)}
        for variant in self.variants:
            slots |= {f"{variant.key}_{name}": (variant, name) for name in quantities(Variant)}
        return slots

    def values(self) -> dict[str, Any]:
        """Every number and date by name, each variant's as `alpha_arrival` and so on."""
        return {key: getattr(owner, name) for key, (owner, name) in self._slots().items()}

    def quantity(self, key: str, given: Any = None) -> Quantity:
        """The label, unit and range of a parameter."""
        slots, key = self._slots(), parts.name_of(key)
        if key not in slots:
            raise ParameterError(unknown_parameter(key, given, self.values()))
        owner, name = slots[key]
        quantity = quantities(owner)[name]
        if owner is self:
            return quantity
        return dataclasses.replace(quantity, label=f"{owner.name}: {quantity.label}")

    _quantity = quantity  # copies of the notation page call it by this name

    def replace(self, /, **changes: Any) -> Parameters:
        """A copy with some values changed: `us.replace(kappa=0, alpha_arrival="2021-03-01")`."""
        if any("[" in key or parts.is_schedule(value) for key, value in changes.items()):
            changes = parts.changed(self.values(), changes, self.start)
        own = {name: changes.pop(name) for name in Parameters.__annotations__ if name in changes}
        if changes:
            base = dataclasses.replace(self, **own) if "variants" in own else self
            slots = base._slots()
            reject_unknown(changes, vars(base) | base.values() | own)
            own["variants"] = [
                dataclasses.replace(
                    v, **{slots[k][1]: value for k, value in changes.items() if slots[k][0] is v}
                )
                for v in base.variants
            ]
        return dataclasses.replace(self, **own)

    def __repr__(self) -> str:
        changed = []
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            if value != field.default:
                changed.append(f"{field.name}={str(value) if isinstance(value, date) else value!r}")
        return f"Parameters({', '.join(changed)})"

    def _repr_html_(self) -> str:
        rows = []
        for key, value in self.values().items():
            quantity = self.quantity(key)
            shown = "as fatality_rate" if value is None else quantity.show(value)
            rows.append((key, shown, quantity.meaning))
        response = str(getattr(self.response, "__name__", self.response))
        rows.append(("response", response, "Form of the response to deaths"))
        rows.append(("model", self.model, "Compartments in use"))
        body = "".join(
            f"<tr><th>{escape(key)}</th><td>{escape(shown)}</td><td>{escape(meaning)}</td></tr>"
            for key, shown, meaning in rows
        )
        heading = "<thead><tr><th></th><th>value</th><th>meaning</th></tr></thead>"
        return f'<table class="dataframe">{heading}<tbody>{body}</tbody></table>'
