"""Find the user's own Chromium for Playwright."""

from __future__ import annotations

import os
import shutil

NAMES = ["chromium", "chromium-browser", "google-chrome", "chrome"]
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def find() -> str | None:
    """The browser that CHROMIUM names, or else the first on PATH."""
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
