# SEIR with births.
# Newborns refill S, so the disease returns in waves.
# The values are for illustration.
from epimodel import Flow, Model, net


def rates(t, x, p):
    mu = 1 / (365 * p.life)
    return net(
        Flow(None, "S", mu, "born"),
        Flow("S", "E", p.beta * x.S * x.I, "infected", infects=True),
        Flow("E", "I", p.sigma * x.E),
        Flow("I", "R", p.gamma * x.I),
        [Flow(state, None, mu * x[state]) for state in "SEIR"],
    )


first = {"S": 0.08, "E": 0, "I": 0.0002, "R": 0.9198}
values = {"beta": 3, "sigma": 0.125, "gamma": 0.2, "life": 70}
mine = Model(rates, first, values, days=7300, units={"life": "years"})
