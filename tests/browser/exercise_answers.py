"""Each exercise as a reader might do it, by changing the starting code, unlike the book's solution.

Each has the changes that make it right, and then one more that makes it slightly wrong.
"""

LAST_FLOW = 'Flow("H", "D", deaths, "deaths"),'
POLICY = "psi -= p.mu * ((t >= p.on) & (t < p.off))"
ANSWERS = {
    "01-sir": (
        [('Flow("I", "R", ended),', 'Flow("I", "R", ended), Flow("R", "S", x.R / 365),')],
        ("/ 365", "/ 330"),
    ),
    "02-behavior": (
        [("p.kappa * deaths", "257.6 * x.I"), ('"f": 0.005', '"f": 0.0025')],
        ("257.6 * x.I", "p.kappa * deaths"),
    ),
    "03-delay": (
        [
            ('Flow("I", "H", fatal),', 'Flow("I", "ward", fatal), Flow("ward", "H", x.ward / 15),'),
            ('"delay": 30', '"delay": 15'),
            ('"D": 0', '"D": 0, "ward": 0'),
        ],
        ("x.ward / 15", "x.ward / 14"),
    ),
    "04-seasonality": (
        [("p.a * (np.cos(angle) - 1) / 2", "np.where((t >= 107) & (t < 199), -p.a, 0)")],
        ("t < 199", "t < 190"),
    ),
    "05-fatigue": (
        [
            ("(1 - (1 - p.phi) * worn)", "np.exp(-x.F)"),
            (LAST_FLOW, f"{LAST_FLOW} F=care / 200 - x.F / 365,"),
            ('"D": 0', '"D": 0, "F": 0'),
        ],
        (" - x.F / 365", ""),
    ),
    "06-variants": (
        [
            ('"sigma": 0.425', '"sigma": [0.425, 0.85]'),
            ('"gamma": 0.4', '"gamma": [0.4, 0.8]'),
            ("[1, 5 / 3]", "[1, 1]"),
        ],
        ("0.85]", "0.425]"),
    ),
    "07-mitigation": (
        [(POLICY, "psi += np.log(0.3) * (t >= p.on) / (1 + np.exp(50 - 1e5 * x.I.sum()))")],
        ("1e5 *", "0.9e5 *"),
    ),
    "08-vaccines": (
        [
            (
                'Flow("S", "R", shots, "shots"),',
                'Flow("S", "V", shots), Flow("V", "E", 0.3 * p.m * beta * x.V * x.I),',
            ),
            ('"D": 0', '"D": 0, "V": 0'),
        ],
        ("0.3 * p.m", "0.25 * p.m"),
    ),
    "09-omicron": (
        [
            ('"S", p.xi', '"W", p.xi'),
            (
                LAST_FLOW,
                f'{LAST_FLOW} Flow("W", "Eb", force * x.W), Flow("W", "R", shots * x.W / x.S),',
            ),
            ('"D": 0', '"D": 0, "W": 0'),
        ],
        ('"W", "Eb"', '"W", "E"'),
    ),
    "10-counterfactuals": (
        [
            ("care = kappa * deaths", "care = kappa * np.maximum(deaths, x.memory)"),
            ("cost=1", "memory=(deaths - x.memory) / 60, cost=1"),
            ('"D": 0', '"D": 0, "memory": 0'),
        ],
        ("/ 60", "/ 45"),
    ),
    "11-data": (
        [
            ("care = p.kappa * deaths", "news = 2 * x.U * (t % 7 < 5)\n    care = p.kappa * news"),
            (LAST_FLOW, 'Flow("H", "U", deaths), Flow("U", "D", news),'),
            ('"D": 0', '"D": 0, "U": 0'),
        ],
        ("< 5", "< 6"),
    ),
    "13-states": (
        [
            ("p.kappa * deaths", "60_000 * np.maximum(deaths, 4 * x.M)"),
            (LAST_FLOW, f"{LAST_FLOW} M=(deaths - x.M) / 90,"),
            ('"delay": 30', '"delay": 10'),
            ('"D": 0', '"D": 0, "M": 0'),
        ],
        ("4 * x.M", "3 * x.M"),
    ),
    "17-choice": ([("chosen(p.r0", "chosen(2 * p.r0")], ("(2 * p.r0", "(1.9 * p.r0")),
    "18-policy": (
        [("x.S * x.I", "x.S * 0.75 * x.I"), ('{"a": 1}', '{"a": 0.66}')],
        ("0.66", "0.68"),
    ),
    "19-ages": (
        [("p.kappa * deaths.sum()", "p.kappa * (deaths.sum() + 0.0026 * 0.4 * x.I.sum()) / 2")],
        ("0.0026", "0.003"),
    ),
}
