"""Atkeson's scenarios, for a place of another size."""

from __future__ import annotations

from typing import Any

from ..atkeson.parameters import Parameters


def scaled(base: Parameters, population: Any) -> Parameters:
    """A scenario for another population, with the same share exposed on day 0."""
    people = base.quantity("population").check("population", population)
    seeded = base.initial_exposed * people / base.population
    return base.replace(population=people, initial_exposed=seeded)
