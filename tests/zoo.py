"""Models unlike Atkeson's, and a solver for them that shares no code with epimodel's."""

from itertools import pairwise
from types import SimpleNamespace

import numpy as np
from scipy.integrate import solve_ivp

from epimodel import Model

CONTACTS = np.array([[8.0, 3, 1], [3, 6, 1.5], [1, 1.5, 2]])


def cautious(t, x, p):
    infected = p.beta * np.exp(-p.caution * x.I) * x.S * x.I
    return {"S": -infected, "I": infected - p.gamma * x.I, "R": p.gamma * x.I}


def people(t, x, p):
    infected = p.beta * x.S * x.I**p.mixing / (x.S + x.E + x.I + x.R)
    return {"S": -infected, "E": infected - x.E / 3, "I": x.E / 3 - x.I / 5, "R": x.I / 5}


def lull(t, x, p):
    """A lockdown takes I below 1e-40, from where it has to come back on time."""
    beta = np.where((t > 10) & (t < 200.5), 0.02, p.beta)
    return {"S": -beta * x.S * x.I, "I": beta * x.S * x.I - 0.5 * x.I}


def robertson(t, x, p):
    slow, middle, fast = p.k * x.A, 1e4 * x.B * x.C, 3e7 * x.B**2
    return {"A": middle - slow, "B": slow - middle - fast, "C": fast}


def fast_stage(t, x, p):
    infected = p.beta * (1 + 0.3 * np.sin(t / 9)) * x.S * x.I
    return {"S": -infected, "E": infected - 1e5 * x.E, "I": 1e5 * x.E - 0.2 * x.I}


def beds(t, x, p):
    infected = p.beta * np.clip(1 - x.H / 2e4, 0.45, 0.9) * x.S * x.I / 1e6
    turned_away = np.maximum(x.H - 5000, 0)
    return {
        "S": -infected - np.minimum(800, 50 * x.S),
        "I": infected - x.I / 6,
        "H": 0.01 * x.I - x.H / 10 - 0.2 * turned_away,
        "D": 0.2 * turned_away,
    }


def switch(t, x, p):
    infected = np.where(x.R > 0.1, 0.6 * p.beta, p.beta) * x.S * x.I
    return {"S": -infected, "I": infected - x.I / 5, "R": x.I / 5, "alarm": x.I > 0.03}


def pulses(t, x, p):
    """A wedding of an hour, a weekly market, and a smooth surge of half a day."""
    wedding = 1e-2 * (abs(t - 40.3) < 0.02)
    market = np.where(t % 7 < 1, 1.5, 1)
    surge = 0.02 * np.exp(-(((t - 130.4) / 0.2) ** 2))
    infected = (p.beta * market * x.I + wedding + surge) * x.S
    return {"S": -infected, "I": infected - 0.3 * x.I}


def commute(t, x, p):
    """An hour on the train each weekday."""
    riding = (t % 1 > 8 / 24) & (t % 1 < 9 / 24) & (np.floor(t) % 7 != 5)
    infected = p.beta * np.where(riding, 12, 0.4) * x.S * x.I
    return {"S": -infected, "I": infected - 0.2 * x.I}


def deliveries(t, x, p):
    """Doses come on one day in ten, into a store that is all but empty by the next."""
    return {
        "store": np.where(np.cos(np.pi * (t + 0.5) / 5) > np.cos(np.pi / 10), p.doses, 0)
        - 9 * x.store,
        "I": 0.2 * x.I,
    }


def ages(t, x, p):
    infected = p.beta * x.S * (CONTACTS @ (x.I / np.array([3e6, 5e6, 2e6])))
    fear = 1 - np.tanh(np.sum(p.fatality * x.I) / 500) / 2
    return {
        "S": -fear * infected,
        "I": fear * infected - x.I / 5,
        "D": (p.fatality * x.I).sum() / 5,
    }


def packed(t, x, p):
    """Arrays that are put together inside the function."""
    I, S = np.array([x.I0, x.I1]), np.array([x.S0, x.S1], dtype=float)
    force = np.zeros(2)
    for i in range(2):
        force[i] = np.dot(CONTACTS[i, :2], np.minimum(I, 0.02))
    infected = np.where(I > -1, p.beta * force * S, 0) * np.sqrt(np.maximum(S, 0.25))
    change = infected - np.log(1.25 + I.max()) * I
    return {"S0": -infected[0], "S1": -infected[1], "I0": change[0], "I1": change[1]}


def foxes(t, x, p):
    """Logs of predators and prey, which go below zero."""
    return {"prey": p.birth - np.exp(x.foxes), "foxes": np.exp(x.prey) - 0.3 + 0.01 * np.cos(t)}


SIR = {"S": 0.999, "I": 0.001, "R": 0}
MINE = Model(cautious, SIR, {"beta": 0.5, "gamma": 0.2, "caution": 50}, 300)
AGES = Model(
    ages,
    {"S": [3e6, 5e6, 2e6], "I": [0, 1, 0], "D": 0},
    {"beta": 0.05, "fatality": [1e-4, 2e-3, 0.05]},
    200,
)
ZOO = {
    "cautious": MINE,
    "one in a billion": MINE.replace(initial={"S": 1, "I": 1e-9}),
    "people": Model(people, {"S": 3e8, "E": 0, "I": 1, "R": 0}, {"beta": 0.8, "mixing": 0.97}, 250),
    "lull": Model(lull, {"S": 1, "I": 1e-9}, {"beta": 1.0}, 520),
    "robertson": Model(robertson, {"A": 1, "B": 0, "C": 0}, {"k": 0.04}, 100),
    "fast stage": Model(fast_stage, {"S": 1, "E": 1e-9, "I": 0}, {"beta": 0.5}, 150),
    "beds": Model(beds, {"S": 1e6, "I": 10, "H": 0, "D": 0}, {"beta": 0.6}, 400),
    "switch": Model(switch, SIR | {"alarm": 0}, {"beta": 0.5}, 150),
    "pulses": Model(pulses, {"S": 1, "I": 0}, {"beta": 0.25}, 180),
    "commute": Model(commute, {"S": 1, "I": 0.001}, {"beta": 0.5}, 60),
    "deliveries": Model(deliveries, {"store": 0, "I": 1e-9}, {"doses": 1e6}, 45),
    "ages": AGES,
    "packed": Model(packed, {"S0": 0.5, "S1": 0.5, "I0": 1e-9, "I1": 0}, {"beta": 0.15}, 200),
    "foxes": Model(foxes, {"prey": -2, "foxes": -1}, {"birth": 0.5}, 100),
}
STOPS = {lull: [10, 200.5], pulses: [40.28, 40.32, *range(180)], deliveries: range(45)}
STOPS[commute] = [day + hour / 24 for day in range(60) for hour in (8, 9)]
STIFF = (robertson, fast_stage, beds)


def reference(model, stops=(), changing=lambda t: {}):
    """The flat states by day, from the model's own function on plain floats."""
    shapes = {name: np.shape(value) for name, value in model.initial.items()}
    cuts = np.cumsum([int(np.prod(shape)) for shape in shapes.values()])[:-1]

    def flat(t, y, first, last):
        named = zip(shapes.items(), np.split(y, cuts), strict=True)
        x = {name: part if shape else float(part[0]) for (name, shape), part in named}
        t = min(max(t, first + 1e-10), last - 1e-10)
        p = {k: np.array(v) if isinstance(v, tuple) else v for k, v in model.parameters.items()}
        rates = model.rates(t, SimpleNamespace(**x), SimpleNamespace(**p | changing(t)))
        return np.hstack([rates[name] for name in shapes])

    y = np.hstack(list(model.initial.values())).astype(float)
    rows, method = [y], "LSODA" if model.rates in STIFF else "DOP853"
    atol = 1e-60 if model.rates is lull else 1e-18 * y.max() if y.max() > 0 else 1e-12
    atol = 1e-11 if model.rates in (switch, beds) else atol
    for ends in pairwise(sorted({0, model.days, *stops, *STOPS.get(model.rates, ())})):
        times = sorted({*range(int(ends[0]) + 1, int(ends[1]) + 1), ends[1]})
        found = solve_ivp(flat, ends, y, method, times, args=ends, rtol=1e-10, atol=atol)
        assert found.success
        y = found.y[:, -1]
        rows += [row for t, row in zip(times, found.y.T, strict=True) if t % 1 == 0]
    return np.array(rows)


def worst(found, truth):
    """The largest error in any state, as a share of that state's peak."""
    return (np.abs(np.asarray(found) - truth).max(axis=0) / np.abs(truth).max(axis=0)).max()


def thermostat(t, x, p):
    infected = np.where(p.limit < x.I, 0.1, 0.5) * x.S * x.I
    return {"S": -infected, "I": infected - 0.2 * x.I}


THERMOSTAT = Model(thermostat, {"S": 0.999, "I": 0.001}, {"limit": 0.02}, 250)


def thermostat_by_hand(limit=0.02):
    """I rises to the limit, and is held there while S falls in a line to 0.4. Then it is free."""
    days = np.arange(251.0)
    options = {"rtol": 1e-11, "atol": 1e-14, "dense_output": True}

    def free(t, y):
        return [-0.5 * y[0] * y[1], 0.5 * y[0] * y[1] - 0.2 * y[1]]

    rise = solve_ivp(free, (0, 50), [0.999, 0.001], events=lambda t, y: y[1] - limit, **options)
    held, S = rise.t_events[0][0], rise.y_events[0][0, 0]
    freed = held + (S - 0.4) / (0.2 * limit)
    fall = solve_ivp(free, (freed, 250), [0.4, limit], **options)

    def on(t):
        during = [S - 0.2 * limit * (t - held), limit]
        return rise.sol(t) if t < held else during if t < freed else fall.sol(t)

    return np.array([on(t) for t in days])


# Contacts fall from 0.5 to 0.1 on day 20.
LOCKDOWNS = {
    "where": lambda t, p: np.where(t < p.day, 0.5, 0.1),
    "a day twice": lambda t, p: np.interp(t - p.day, [-20, 0, 0, 280], [0.5, 0.5, 0.1, 0.1]),
    "a parameter twice": lambda t, p: np.interp(t, [0, p.day, p.day, 300], [0.5, 0.5, 0.1, 0.1]),
    "an instant's ramp": lambda t, p: np.interp(t - p.day, [0, 1.5e-7], [0.5, 0.1]),
    "beyond the end": lambda t, p: np.interp(t, [0, p.day], [0.5, 0.5], right=0.1),
    "a nan after the run": lambda t, p: np.interp(
        t - p.day, [0, 0, 280, 281], [0.5, 0.1, 0.1, np.nan]
    ),
}
AFTER_LOCKDOWN = 0.437293


def lockdown(name):
    def rates(t, x, p):
        infected = LOCKDOWNS[name](t, p) * x.S * x.I
        return {"S": -infected, "I": infected - 0.2 * x.I, "R": 0.2 * x.I}

    return Model(rates, SIR, {"day": 20}, 300)


def imitating(t, x, p):
    """The share `c` who are careful grows by imitation while infections are high."""
    infected = 0.6 * (1 - 0.5 * x.c) * x.S * x.I
    return {
        "S": x.R / 200 - infected,
        "I": infected - 0.2 * x.I,
        "R": 0.2 * x.I - x.R / 200,
        "c": p.k * x.c * (1 - x.c) * (100 * x.I - 1),
    }


def dosing(t, x, p):
    return {"S": -p.doses, "V": p.doses}


IMITATION = Model(imitating, SIR | {"c": 0.01}, {"k": 0.3}, 730)
DOSES = Model(dosing, {"S": 1000, "V": 0}, {"doses": 20}, 100)
