"""Write a traced program as mathematics."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ..checks.values import name_of
from .program import Program, Ref, Step

SPELLED = (
    "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi "
    "psi omega Gamma Delta Theta Lambda Sigma Phi Psi Omega"
)
GREEK = dict(zip(SPELLED.split(), "αβγδεζηθκλμνξπρστφχψωΓΔΘΛΣΦΨΩ", strict=True))
SIGNS = {"greater": ">", "greater_equal": r"\ge", "reached": r"\ge", "equal": "="}
FUNCTIONS = {name: rf"\{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "arctan")}
FUNCTIONS |= {"log": r"\ln", "log2": r"\log_2", "log10": r"\log_{10}"}
FUNCTIONS |= {"maximum": r"\max", "minimum": r"\min"}
SUM, PRODUCT, ATOM = range(3)  # how tightly an expression holds together
LONG = 70  # characters, past which an expression that is used twice gets a name
LONGEST = 400  # and past which any does


class Term(NamedTuple):
    """An expression without its sign."""

    text: str
    holds: int = ATOM
    negative: bool = False

    def __str__(self) -> str:
        return f"-{self.within(PRODUCT)}" if self.negative else self.text

    def within(self, holds: int) -> str:
        """Its size, in brackets if it holds together less tightly than this."""
        return self.text if self.holds >= holds else rf"\left({self.text}\right)"

    def signed(self, holds: int) -> str:
        """The same with its sign."""
        return rf"\left({self}\right)" if self.negative else self.within(holds)


def _word(text: str) -> str:
    spelled = {letter: name for name, letter in GREEK.items()} | {"lam": "lambda"}
    text = spelled.get(text, text)
    if text in GREEK:
        return rf"\{text}"
    return text if len(text) == 1 or text.isdigit() else rf"\mathrm{{{text}}}"


def symbol(key: str) -> str:
    """A name such as `beta`, `r0`, `I_old` or `contacts[0][1]`."""
    name = name_of(key)
    below = key.removeprefix(name)[1:-1].split("][") if key != name else []
    name = name.rstrip("_")
    head, _, tail = name.partition("_")
    stem = head.rstrip("0123456789")
    if name.lower() in ("r0", "r_0"):
        head, below = r"\mathcal{R}", ["0", *below]
    elif len(stem) == 1 or stem in GREEK:
        words = [head.removeprefix(stem), *tail.split("_")]
        head, below = _word(stem), [*(_word(word) for word in words if word), *below]
    else:
        head = _word(name).replace("_", r"\_")
    return f"{head}_{{{','.join(below)}}}" if below else head


def _number(value: float) -> Term:
    size = abs(value)
    digits, _, power = f"{size:.6g}".partition("e")
    if size in (math.pi, 2 * math.pi):
        return Term(r"\pi" if size == math.pi else r"2\pi", PRODUCT, value < 0)
    if not math.isfinite(size):
        return Term(r"\infty" if size == math.inf else r"\mathrm{nan}", ATOM, value < 0)
    if not power:
        return Term(digits, ATOM, value < 0)
    times = "" if digits == "1" else rf"{digits} \times "
    return Term(f"{times}10^{{{int(power)}}}", PRODUCT, value < 0)


def _sum(a: Term, b: Term, subtract: bool) -> Term:
    minus = b.negative != subtract
    if a.text == "0":
        return b._replace(negative=minus)
    return Term(f"{a} - {b.within(PRODUCT)}" if minus else f"{a} + {b.text}", SUM)


def _product(a: Term, b: Term) -> Term:
    negative = a.negative != b.negative
    if b.text[0].isdigit() and b.holds > SUM:  # a number goes in front
        a, b = b, a
    if a.text == "1":
        return b._replace(negative=negative)
    if a.text == b.text and not a.text[0].isdigit():
        return Term(_raised(a._replace(negative=False), "2"), ATOM, negative)
    gap = r" \cdot " if b.within(PRODUCT)[0].isdigit() else r"\,"
    return Term(a.within(PRODUCT) + gap + b.within(PRODUCT), PRODUCT, negative)


def _raised(base: Term, power: str) -> str:
    plain = base.holds == ATOM and not base.negative and "^" not in base.text
    return f"{base}^{{{power}}}" if plain else rf"\left({base}\right)^{{{power}}}"


def _written(op: str, terms: Sequence[Term]) -> Term:
    a, b = terms[0], terms[-1]
    if op in ("add", "subtract"):
        return _sum(a, b, op == "subtract")
    if op == "multiply":
        return _product(a, b)
    if op == "divide":
        return Term(rf"\frac{{{a.text}}}{{{b.text}}}", PRODUCT, a.negative != b.negative)
    if op in SIGNS:
        return Term(rf"\mathbf{{1}}\!\left[{a} {SIGNS[op]} {b}\right]")
    if op == "where":
        test = a.text.removeprefix(r"\mathbf{1}\!\left[").removesuffix(r"\right]")
        test = test if a.text.count(r"\mathbf{1}") == 1 and a.holds == ATOM else str(a)
        cases = rf"{terms[1]} & \text{{if }} {test} \\ {b} & \text{{otherwise}}"
        return Term(rf"\begin{{cases}} {cases} \end{{cases}}", SUM)
    if op == "expm1":
        return Term(f"{_written('exp', terms)} - 1", SUM)
    if op == "exp" and len(a.text) < 40 and r"\frac" not in a.text:
        return Term(f"e^{{{a}}}")
    forms = {
        "power": _raised(a, str(b)),
        "exp": rf"\exp\left({a}\right)",
        "log1p": rf"\ln\left({_sum(Term('1'), a, False)}\right)",
        "sqrt": rf"\sqrt{{{a}}}",
        "absolute": rf"\left|{a}\right|",
        "floor": rf"\left\lfloor {a} \right\rfloor",
        "floor_divide": rf"\left\lfloor \frac{{{a}}}{{{b}}} \right\rfloor",
        "remainder": rf"\left({a.signed(PRODUCT)} \bmod {b.signed(PRODUCT)}\right)",
        "call": rf"{a}\left({b}\right)",
    }
    name = FUNCTIONS.get(op, rf"\operatorname{{{op}}}")
    return Term(forms.get(op) or rf"{name}\left({', '.join(map(str, terms))}\right)")


def _normal_cdf_of(step: Step, steps: dict[Ref, Step]) -> Ref | None:
    """The `z` of a step that ends `normal_cdf(z)`, which is traced as an erfc."""
    inner = steps.get(step.args[-1])
    if step.op == "multiply" and step.args[0] == 0.5 and inner and inner.op == "erfc":
        scaled = steps.get(inner.args[0])
        if scaled and scaled.op == "multiply" and scaled.args[1] == -math.sqrt(0.5):
            return scaled.args[0]
    return None


def written(
    program: Program, states: Sequence[str], parameters: Sequence[str]
) -> tuple[list[str], dict[str, str]]:
    """Each output, given the inputs' symbols, and the long expressions that were given names."""
    known = program.inputs(Term("t"), [Term(s) for s in states], [Term(s) for s in parameters])
    uses = Counter([*program.outputs, *(arg for step in program.steps for arg in set(step.args))])
    steps: dict[Ref, Step] = {step.name: step for step in program.steps}
    letter = next(each for each in "uwzqU" if not any(s[0] == each for s in [*states, *parameters]))
    named: dict[str, str] = {}

    def term(ref: Ref) -> Term:
        return known[ref] if isinstance(ref, str) else _number(ref)

    for step in program.steps:
        if (z := _normal_cdf_of(step, steps)) is not None:
            found = Term(rf"\Phi\left({term(z)}\right)")
        else:
            found = _written(step.op, [term(arg) for arg in step.args])
        if len(found.text) > (LONG if uses[step.name] > 1 else LONGEST):
            name = f"{letter}_{{{len(named) + 1}}}"
            named[name], found = found.text, Term(name, ATOM, found.negative)
        known[step.name] = found
    return [str(term(output)) for output in program.outputs], named
