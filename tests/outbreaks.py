"""Two outbreaks with known answers, and a town whose reports are synthetic."""

import numpy as np
import pandas as pd

from epimodel import Flow, Model, net, simulate

# Boys in bed, of 763 (British Medical Journal, 1978).
IN_BED = pd.Series(
    [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4], pd.RangeIndex(1, 15, name="day")
)
# Onsets in Baltimore, 1918 (Frost and Sydenstricker, 1919), as in the R package EpiEstim.
BALTIMORE = [
    5, 1, 6, 15, 2, 3, 8, 7, 2, 15, 4, 17, 4, 10, 31, 11,
    13, 36, 13, 33, 17, 15, 32, 27, 70, 58, 32, 69, 54, 80, 405, 192,
    243, 204, 280, 229, 304, 265, 196, 372, 158, 222, 141, 172, 553, 148, 95,
]  # fmt: skip
SERIAL_INTERVAL = [0, 0.233, 0.359, 0.198, 0.103, 0.053, 0.027, 0.014, 0.007, 0.003, 0.002, 0.001]


def school(t, x, p):
    return net(
        Flow("S", "I", p.beta * x.S * x.I / 763, name="infected", infects=True),
        Flow("I", "R", p.gamma * x.I),
    )


def town(t, x, p):
    return net(
        Flow("S", "I", p.beta * x.S * x.I, name="infected", infects=True),
        Flow("I", "R", 0.98 * p.gamma * x.I),
        Flow("I", None, 0.02 * p.gamma * x.I, name="died"),
    )


SCHOOL = Model(school, {"S": 762, "I": 1, "R": 0}, {"beta": 1, "gamma": 0.3}, 14)
TOWN = Model(
    town,
    lambda p: {"S": 1 - p.seed, "I": p.seed, "R": 0},
    {"beta": 0.3, "gamma": 0.15, "seed": 2e-4, "share": 0.4},
    140,
    start="2030-01-05",
)
PEOPLE = 200_000


def counted(quantity, share=1, seed=0):
    """The town's daily counts of a flow."""
    mean = share * PEOPLE * simulate(TOWN)[quantity].iloc[1:]
    return pd.Series(np.random.default_rng(seed).poisson(mean), mean.index)


def weekly(daily):
    return daily.resample("W-SAT").sum()
