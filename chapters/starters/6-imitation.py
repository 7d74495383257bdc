# Imitation.
# A share c are careful. People copy whichever kind is doing better: the
# careful when the risk is above the cost of care, and else the careless.
from epimodel import Flow, Model, net


def rates(t, x, p):
    beta = p.beta * (1 - p.cut * x.c)
    copying = p.speed * x.c * (1 - x.c) * (x.I / p.cost - 1)
    return net(
        Flow("S", "I", beta * x.S * x.I, "infected", infects=True),
        Flow("I", "R", p.gamma * x.I),
        c=copying + 0.2 * x.I * (1 - x.c),  # a few take care unprompted
    )


first = {"S": 0.9999, "I": 0.0001, "R": 0, "c": 0}
values = {"beta": 0.5, "gamma": 0.2, "cut": 0.8, "speed": 0.1, "cost": 0.005}
mine = Model(rates, first, values, days=500, ranges={"cut": (0, 1)})
