"""Check the papers' published numbers against the model."""

from __future__ import annotations

import pandas as pd

from ..checks.quantities import unknown
from ..figures.table import Table
from .published import CLAIMS, Claim

__all__ = ["CLAIMS", "Claim", "report"]


def report(*topics: str) -> Table:
    """Published beside computed, for the claims on the given topics or for all of them."""
    known = sorted({topic for claim in CLAIMS for topic in claim.topics})
    for topic in topics:
        if topic not in known:
            raise ValueError(unknown("topic", topic, known))
    rows = [
        {
            "Claim": claim.statement,
            "Source": claim.source,
            "Published": claim.published,
            "Computed": format(claim.compute(), claim.format),
            "Difference": claim.difference(),
            "Verdict": claim.verdict(),
        }
        for claim in CLAIMS
        if not topics or set(topics) & set(claim.topics)
    ]
    return Table(pd.DataFrame(rows), "Published numbers beside ours")
