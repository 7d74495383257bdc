"""The bridge between named parameters and states and the flat lists that solvers work on."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from types import SimpleNamespace
from typing import Any

from ..inputs.quantities import quantities
from ..model.equations import State, Strain
from ..model.parameters import Parameters, Variant

SHARED = len(State._fields) - 1  # states that belong to no strain


def numbers(parameters: Parameters) -> dict[str, float]:
    """The parameters as floats, with dates in days since day 0."""
    return {
        key: float((value - parameters.start).days if isinstance(value, date) else value)
        for key, value in parameters.values().items()
        if value is not None
    }


@dataclass(frozen=True)
class System:
    """The shape of a model, without its values: all that generated code depends on."""

    model: str
    response: str  # "custom" for a user's function
    keys: tuple[str, ...]
    variants: tuple[str, ...]
    widths: tuple[int, ...]  # states per strain: 4 if it can escape immunity, else 2

    @classmethod
    def of(cls, parameters: Parameters, varied: Collection[str] = ()) -> System:
        """The system that fits `parameters`, and any values of the `varied` ones."""
        p = parameters
        escapes = [v.immune_escape > 0 or f"{v.key}_immune_escape" in varied for v in p.variants]
        return cls(
            model=p.model,
            response=p.response if isinstance(p.response, str) else "custom",
            keys=tuple(k for k, value in p.values().items() if value is not None or k in varied),
            variants=tuple(v.key for v in p.variants),
            widths=(2, *(4 if escape else 2 for escape in escapes)),
        )

    @property
    def size(self) -> int:
        """The length of the flat state."""
        return SHARED + sum(self.widths)

    @property
    def blocks(self) -> list[slice]:
        """Where each strain sits in the flat state."""
        starts = [SHARED + sum(self.widths[:i]) for i in range(len(self.widths))]
        return [slice(at, at + width) for at, width in zip(starts, self.widths, strict=True)]

    def constants(self, values: Sequence[Any], response: Any = None) -> SimpleNamespace:
        """The `p` of the equations, from one value (float, array or symbol) per key."""
        named = dict(zip(self.keys, values, strict=True))
        p = SimpleNamespace(**named, model=self.model)
        p.response = response if self.response == "custom" else self.response
        original = dict.fromkeys(quantities(Variant), 0)
        original |= {"transmissibility": 1, "fatality_rate": p.fatality_rate}
        p.strains = [SimpleNamespace(**original, seed=0)]
        for key, width in zip(self.variants, self.widths[1:], strict=True):
            fields = {name: named.get(f"{key}_{name}", original[name]) for name in original}
            if width == 2:
                fields["immune_escape"] = 0
            p.strains.append(SimpleNamespace(**fields, seed=1 / p.population))
        return p

    def unpack(self, y: Sequence[Any]) -> State:
        """Name the entries of a flat state."""
        return State._make([*y[:SHARED], [Strain(*y[block]) for block in self.blocks]])

    def pack(self, x: State) -> list[Any]:
        """Flatten a state."""
        strains = zip(x.strains, self.widths, strict=True)
        return [*x[:SHARED], *(value for strain, width in strains for value in strain[:width])]
