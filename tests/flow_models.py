"""Textbook models with declared flows, and what is known of each in closed form."""

import numpy as np

from epimodel import Flow, Model, net


def sir(t, x, p):
    return net(
        Flow("S", "I", p.beta * x.S * x.I, name="infected", infects=True),
        Flow("I", "R", p.gamma * x.I),
    )


def sirs(t, x, p):
    return net(sir(t, x, p), Flow("R", "S", p.xi * x.R))


def seir_with_births(t, x, p):
    return net(
        Flow(None, "S", p.mu),
        Flow("S", "E", p.beta * x.S * x.I, infects=True),
        Flow("E", "I", p.sigma * x.E),
        Flow("I", "R", p.gamma * x.I),
        [Flow(state, None, p.mu * x[state]) for state in "SEIR"],
    )


def malaria(t, x, p):
    return net(
        Flow("Sh", "Ih", p.a * p.b * x.Iv * x.Sh / 1000, infects=True),
        Flow("Ih", "Sh", p.r * x.Ih),
        Flow("Sv", "Iv", p.a * p.c * x.Sv * x.Ih / 1000, infects=True),
        Flow("Iv", "Sv", p.g * x.Iv),
    )


def cholera(t, x, p):
    return net(
        Flow("S", "I", p.beta * x.S * x.W / (p.half + x.W), infects=True),
        Flow("I", "R", p.gamma * x.I),
        W=p.shed * x.I - p.decay * x.W,
    )


def ages(t, x, p):
    return net(
        Flow("S", "I", x.S * (p.contacts @ x.I), name="infected", infects=True),
        Flow("I", "R", x.I / 5),
    )


def strains(t, x, p):
    return net(Flow("S", "I", p.beta * x.S * x.I, infects=True), Flow("I", "S", 0.2 * x.I))


def births_and_deaths(t, x, p):
    return net(Flow(None, "N", p.births * x.N), Flow("N", None, p.deaths * x.N))


START = {"S": 0.999, "I": 0.001, "R": 0}
CONTACTS = np.array([[0.9, 0.2], [0.2, 0.3]])
SIR = Model(sir, START, {"beta": 0.5, "gamma": 0.2}, 150)
SIRS = Model(sirs, START, {"beta": 0.5, "gamma": 0.2, "xi": 0.01})
MEASLES = Model(
    seir_with_births,
    START | {"E": 0},
    {"beta": 2, "sigma": 1 / 8, "gamma": 0.2, "mu": 1 / (70 * 365)},
)
MALARIA = Model(
    malaria,
    {"Sh": 990, "Ih": 10, "Sv": 5000, "Iv": 0},
    {"a": 0.3, "b": 0.1, "c": 0.2, "r": 0.05, "g": 0.1},
)
CHOLERA = Model(
    cholera, START | {"W": 0.3}, {"beta": 0.6, "half": 2, "gamma": 0.2, "shed": 0.5, "decay": 0.25}
)
AGES = Model(ages, {"S": [0.599, 0.4], "I": [0.001, 0], "R": [0, 0]}, {"contacts": CONTACTS}, 150)
STRAINS = Model(strains, {"S": 0.98, "I": [0.01, 0.01]}, {"beta": [0.3, 0.5]})
BIRTHS = Model(births_and_deaths, {"N": 1}, {"births": 0.5, "deaths": 0.2}, 30)
EVERY = {
    "sir": SIR,
    "sirs": SIRS,
    "measles": MEASLES,
    "malaria": MALARIA,
    "cholera": CHOLERA,
    "ages": AGES,
    "strains": STRAINS,
    "births": BIRTHS,
}
