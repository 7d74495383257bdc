"""Say who moves from which state to which, and let the rates of change follow.

A dictionary of rates says only how fast each state changes. Births at 0.5 with deaths at 0.2 give
the same equation as births at 0.3 alone, but only the first population can die out.
So R0, chance and a diagram all need the flows themselves.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ..checks.arguments import is_name
from ..checks.quantities import ModelError
from ..tracing.balance import Net, as_rate, parsed


@dataclass(frozen=True, eq=False)
class Flow:
    """People who leave `source` for `target`, at `rate` a day: `Flow("I", "R", p.gamma * x.I)`.

    An end is a state, some of its groups, such as "E[3]" or "S[1:]", or `None` for births and
    deaths. With `infects=True` the flow is one of new infections. A `name` gives a run a column of
    that name: how many moved in the day up to each row, which is 0 on day 0. Flows that share a
    name are added up. If the name is also a state's, that state keeps their running total instead.
    """

    source: str | None
    target: str | None
    rate: Any
    name: str | None = None
    infects: bool = False

    def __post_init__(self) -> None:
        for end in (self.source, self.target):
            if not isinstance(end, str | None):
                raise ModelError(
                    'Name the ends of a flow in quotes, and give its rate third: Flow("I", "R", '
                    "p.gamma * x.I)."
                )
            if end is not None:
                parsed(end)
        if self.source == self.target:
            raise ModelError(f"A flow from {self.source} to {self.target} moves nobody.")
        if self.name is not None and not is_name(self.name):
            raise ModelError(f"A flow cannot be named {self.name!r}: try plain letters.")
        if not isinstance(self.infects, bool) or (self.infects and self.target is None):
            raise ModelError("infects is True for a flow into an infected state, and else False.")
        object.__setattr__(self, "rate", as_rate(self.rate))


def net(*flows: Flow | Mapping[str, Any] | Iterable[Flow], **others: Any) -> Net:
    """The rates of change that some flows add up to. Return it from a model's `rates`.

    A state that is not people gets its rate by name: `net(Flow(...), fear=deaths - x.fear / 30)`.
    To extend a model, pass what its `rates` returns: `net(rates(t, x, p), Flow("R", "S", ...))`.
    """
    declared: list[Any] = []
    for each in flows:
        if isinstance(each, Flow):
            declared.append(each)
        elif isinstance(each, Net):
            declared += each.flows
            others = each.others | others
        elif isinstance(each, Mapping):
            others = {**each, **others}
        else:
            several = list(each) if isinstance(each, Iterable) else [each]
            if not all(isinstance(flow, Flow) for flow in several):
                raise ModelError(f'net takes flows, such as Flow("I", "R", ...), not {each!r:.40}.')
            declared += several
    return Net(declared, others)
