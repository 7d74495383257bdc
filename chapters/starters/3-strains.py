# Two strains.
# Either gives immunity to both. The second starts rarer, and spreads faster.
from epimodel import Flow, Model, net


def rates(t, x, p):
    return net(
        Flow("S", "I", p.beta * x.S * x.I, "infected", infects=True),
        Flow("I", "R", p.gamma * x.I),
        Flow("R", "S", p.xi * x.R),
    )


first = {"S": 0.998999, "I": [0.001, 0.000001], "R": 0}
values = {"beta": [0.3, 0.4], "gamma": 0.2, "xi": 0.01}
mine = Model(rates, first, values, days=500, labels={"I": ["Old", "New"]})
