# A mosquito-borne disease.
# People are S, I and R. Mosquitoes are U until they turn into vectors, V.
# These states are counts, and the values are for illustration.
from epimodel import Flow, Model, net


def rates(t, x, p):
    risky = p.bites * p.chance / (x.S + x.I + x.R)
    return net(
        Flow("S", "I", risky * x.S * x.V, "infected", infects=True),
        Flow("I", "R", p.gamma * x.I),
        Flow(None, "U", p.mu * (x.U + x.V)),
        Flow("U", "V", risky * x.U * x.I, infects=True),
        Flow("U", None, p.mu * x.U),
        Flow("V", None, p.mu * x.V),
    )


first = {"S": 9995, "I": 5, "R": 0, "U": 20_000, "V": 0}
values = {"bites": 0.5, "chance": 0.4, "gamma": 0.2, "mu": 0.1}
mine = Model(rates, first, values, days=200, ranges={"chance": (0, 1)})
