# Two ages.
# Row i of contacts is the risk to group i from each group.
# The values are for illustration.
import numpy as np

from epimodel import Flow, Model, net

share = np.array([0.8, 0.2])


def rates(t, x, p):
    force = p.contacts @ (x.I / share)
    return net(
        Flow("S", "I", force * x.S, "infected", infects=True),
        Flow("I", "R", (1 - p.f) * p.gamma * x.I),
        Flow("I", "D", p.f * p.gamma * x.I, "deaths"),
    )


first = {"S": [0.7999, 0.2], "I": [0.0001, 0], "R": [0, 0], "D": [0, 0]}
contacts = [[0.45, 0.03], [0.12, 0.15]]
values = {"contacts": contacts, "gamma": 0.2, "f": [0.001, 0.03]}
labels = dict.fromkeys([*first, "infected", "deaths"], ["Young", "Old"])
mine = Model(rates, first, values, days=150, labels=labels)
