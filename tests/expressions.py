"""Random expressions of everything that is traced, and their values in plain NumPy."""

from random import Random
from types import SimpleNamespace

import numpy as np
from scipy import special

from epimodel import Model

DAYS = 12
# Few numbers, used for constants, parameters, states and tables alike, so that ties are common.
NUMBERS = [0, 1, 2, 3, 7, 10, -1, -2.5, 0.5, 0.1, 0.7, 1e-9, 1000]
POINTS = [-1, 0, 0.5, 1, 2, 3, 3, 3 + 1e-7, 3 + 1.5e-7, 3 + 1e-9, 7, 7, 10, DAYS, 13, 1000]
ROUNDED = {  # another library may give these another last digit
    **{name: getattr(np, name) for name in ("exp", "expm1", "exp2", "log", "log1p", "log2")},
    **{name: getattr(np, name) for name in ("log10", "sin", "cos", "tan", "arctan", "tanh")},
    **{name: getattr(special, name) for name in ("erf", "erfc", "ndtr", "expit")},
    "sinh": np.sinh,
    "cosh": np.cosh,
    "power": lambda a, b: np.power(a, b),
    "float_power": lambda a, b: np.float_power(a, b),
    "mean": lambda a, b, c: np.stack([a, b, c]).mean(),
    "matmul": lambda a, b: np.stack([a, b]) @ np.array([[1, 2], [-1, 0.5]]) @ np.array([3, 1]),
}
EXACT = {
    **{name: getattr(np, name) for name in ("negative", "positive", "square", "reciprocal")},
    **{name: getattr(np, name) for name in ("sqrt", "absolute", "fabs", "sign", "floor", "ceil")},
    **{name: getattr(np, name) for name in ("add", "subtract", "multiply", "divide", "trunc")},
    **{name: getattr(np, name) for name in ("maximum", "minimum", "floor_divide", "remainder")},
    "clip": lambda a, low, high: np.clip(a, low, high),
    "clip below": lambda a, low: np.clip(a, low, None),
    "max": lambda a, b, c: np.stack([a, b, c]).max(),
    "cumsum": lambda a, b, c: np.cumsum(np.stack([a, b, c]))[1],
    "whole": lambda a: 1.0 * np.stack([np.where(abs(a) < 12345, a, 0)]).astype(int)[0],
    "any": lambda a: 1.0 * np.any(np.stack([np.floor(a)])),
    "all": lambda a, b: 1.0 * np.all(np.floor(np.stack([a, b]))),
    "equal": lambda a, b: 1.0 * (np.floor(a) == np.floor(b)),
    "not_equal": lambda a, b: 1.0 * (np.floor(a) != np.floor(b)),
}
COMPARING = {  # each compares its first two arguments, and some the next two
    "greater": lambda a, b: 1.0 * (a > b),
    "less_equal": lambda a, b: 1.0 * (a <= b),
    "where": lambda a, b, c, d: np.where(a >= b, c, d) * 1.0,
    "and": lambda a, b, c, d: 1.0 * ((a < b) & (c >= d)),
    "or not": lambda a, b, c, d: 1.0 * ((a > b) | ~(c < d)),
    "select": lambda a, b, c, d: np.select([a < b, c <= d], [c, a], 3) * 1.0,
    "masked": lambda a, b, c: np.add(c, 1, out=np.stack([1.0 * b]), where=np.stack([a > b]))[0],
}
FUNCTIONS = ROUNDED | EXACT | COMPARING
LINEAR = ["add", "subtract", "multiply", "maximum", "minimum", "absolute", "remainder", "floor"]
LEAVES = [
    *[lambda t, x, p: t] * 4,
    lambda t, x, p: x.A,
    lambda t, x, p: x.V[1],
    lambda t, x, p: p.a,
    lambda t, x, p: p.steps,
    lambda t, x, p: p.v[0],
]


def table(random):
    xs = sorted(random.choices(POINTS, k=random.randint(1, 6)))
    ys = random.choices([*NUMBERS, *NUMBERS, 1e12, np.nan], k=len(xs))
    ends = random.choice([{}, {}, {"left": -3}, {"right": 0}, {"period": 7.5}])
    if "period" in ends:
        xs = list(dict.fromkeys(x for x in xs if x < 7.5 and x != -1)) or [0]
        ys = ys[: len(xs)]
    elif random.random() < 0.3:  # points and values that are parameters, and may be equal
        return lambda a, p: np.interp(a, [-3, p.v[0], p.v[1]], [1, p.a, 7], **ends), None
    return lambda a, p: np.interp(a, xp=xs, fp=ys, **ends), xs


def expression(random, depth):
    """A function of t, x, p and `note`, which sees each step and may change its result."""
    if depth == 0 or random.random() < 0.15:
        if random.random() < 0.3:
            number = np.float64(random.choice(NUMBERS))
            return lambda t, x, p, note: number
        leaf = random.choice(LEAVES)
        return lambda t, x, p, note: leaf(t, x, p)
    if random.random() < 0.15:
        (look_up, points), inner = table(random), expression(random, depth - 1)

        def interpolated(t, x, p, note):
            a = inner(t, x, p, note)
            a = a if points else a + p.zero  # NumPy hands over lists only beside a symbol
            return note("interp", [a, *(points or [-3, *p.v])], look_up(a, p))

        return interpolated
    name = random.choice(LINEAR if random.random() < 0.35 else list(FUNCTIONS))
    function = FUNCTIONS[name]
    count = function.nin if isinstance(function, np.ufunc) else function.__code__.co_argcount
    parts = [expression(random, depth - 1) for _ in range(count)]

    def step(t, x, p, note):
        args = [part(t, x, p, note) for part in parts]
        return note(name, args, function(*args))

    return step


class Unsure(Exception):
    """A step at which the solvers are known to differ from NumPy, as docs/design.md lists."""


def checking(wobble):
    def note(name, args, result):
        zero = any(arg == 0 for arg in args)
        dividing = name in ("divide", "reciprocal", "floor_divide", "power", "float_power")
        if zero and dividing and not np.isfinite(result):
            raise Unsure("zero has no sign")
        if zero and name in ("multiply", "matmul") and np.isnan(result):
            raise Unsure("zero times anything is zero")
        if name in ("sign", "interp", "power", "float_power") and not np.isfinite(args).all():
            raise Unsure("not a number")
        pairs = [(args[0], point) for point in args[1:]] if name == "interp" else []
        pairs += zip(args[::2], args[1::2], strict=False) if name in COMPARING else []
        if any(a != b and np.isclose(a, b, 3e-7, 0) for a, b in pairs):
            raise Unsure("within the ramp of a switch")
        return result * wobble if name in (*ROUNDED, "interp", "remainder") else result

    return note


class Trial:
    """A model whose rates of `Y`, and whose report, are random expressions."""

    COUNT = 6

    def __init__(self, seed):
        random = self.random = Random(seed)
        self.expressions = [expression(random, random.randint(1, 4)) for _ in range(self.COUNT)]
        self.values = {
            "a": random.choice(NUMBERS),
            "v": sorted(random.choices([0, 1, 3, 3, 7], k=2)),
            "zero": 0,
            "steps": {day: random.choice(NUMBERS) for day in (0, 3, 7.25)},
        }
        first = {"A": -1, "V": [0, 7], "Y": [0] * self.COUNT}
        self.model = Model(self.rates, first, self.values, DAYS, report=self.report)

    def each(self, t, x, p):
        with np.errstate(all="ignore"):
            return [one(t, x, p, lambda name, args, result: result) for one in self.expressions]

    def rates(self, t, x, p):
        return {"A": 1, "V": np.array([0, -0.5]), "Y": self.each(t, x, p)}

    def report(self, t, x, p):
        return {"shown": self.each(t, x, p)}

    def state(self):
        """A flat state, often tied with a constant."""
        pick = self.random.choice
        return [pick([*NUMBERS, self.random.uniform(-2, 12)]) for _ in range(3 + self.COUNT)]

    def expected(self, t, y):
        """Each expression in plain NumPy, or None where rounding or a known rule decides it."""
        steps = [value for day, value in self.values["steps"].items() if day <= t]
        values = {name: np.float64(v) for name, v in (self.values | {"steps": steps[-1]}).items()}
        y = np.array(y, float)
        given = np.float64(t), SimpleNamespace(A=y[0], V=y[1:3]), SimpleNamespace(**values)
        for one in self.expressions:
            try:
                with np.errstate(all="ignore"):
                    plain, *others = (one(*given, checking(w)) for w in (1, 1 + 1e-13, 1 - 1e-13))
                    steady = np.isclose(others, plain, 1e-9, 0).all()
            except Unsure:
                steady = False
            yield float(plain) if steady and np.isfinite(plain) else None

    def compare(self, t, y, **solvers):
        """Assert that each solver's values are NumPy's, and count those that were compared."""
        expected = list(self.expected(t, y))
        for solver, found in solvers.items():
            for i, (mine, plain) in enumerate(zip(found, expected, strict=True)):
                close = plain is None or np.isclose(mine, plain, 1e-7, 1e-300)
                assert close, f"{solver}: expression {i} is {mine}, not {plain}, at {t=}, {y=}"
        return len(expected) - expected.count(None)
