# SIR.
from epimodel import Flow, Model, net


def rates(t, x, p):
    return net(
        Flow("S", "I", p.beta * x.S * x.I, "infected", infects=True),
        Flow("I", "R", p.gamma * x.I),
    )


first = {"S": 0.999, "I": 0.001, "R": 0}
values = {"beta": 0.5, "gamma": 0.2}
mine = Model(rates, first, values, days=120)
