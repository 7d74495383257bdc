"""Work an editor in a page, as a reader does."""

import base64
import gzip
import json

import numpy as np

# Keeps the last table that any editor drew.
LISTEN = """document.addEventListener("epi-drawn", ({target, detail}) => {
  if (!target.matches(".epi-bench")) return;
  window.drawn = Object.fromEntries([...detail.table].map(([name, days]) => [name, [...days]]));
}, true)"""
SETTLED = "window.drawn || document.querySelector('.epi-bench.epi-stale .epi-message:not(:empty)')"
WANING = [
    ('deaths, "deaths"),', 'deaths, "deaths"),\n        Flow("R", "S", p.xi * x.R),'),
    ("250_000}", '250_000, "xi": 0.005}'),
]


def edited(code, changes):
    for old, new in changes:
        assert old in code, old
        code = code.replace(old, new)
    return code


def packed(record, version=1):
    text = base64.urlsafe_b64encode(gzip.compress(json.dumps(record).encode())).decode()
    return f"#model={version}.{text.rstrip('=')}"


def work(code, **more):
    return {
        "version": 1,
        "from": "workbench/sir",
        "code": code,
        "settings": {},
        "view": {"column": "I"},
    } | more


class Editor:
    def __init__(self, page):
        self.page = page
        page.set_default_timeout(60_000)
        page.evaluate(LISTEN)
        self.node = page.locator(".epi-bench").first
        self.message = self.node.locator(".epi-message")

    def press(self, name):
        self.node.get_by_role("button", name=name, exact=True).click()

    def after(self, action):
        """Do something, and wait for a new chart or a mistake."""
        self.page.evaluate("window.drawn = null")
        self.page.evaluate("document.querySelector('.epi-bench')?.classList.remove('epi-stale')")
        action()
        self.page.wait_for_function(SETTLED)
        return {name: np.array(v) for name, v in (self.page.evaluate("window.drawn") or {}).items()}

    def type(self, code):
        self.node.locator(".cm-content").press("ControlOrMeta+a")
        self.page.keyboard.insert_text(code)

    def run(self, code):
        self.type(code)
        return self.after(lambda: self.page.keyboard.press("Shift+Enter"))

    def go(self, fragment):
        self.page.evaluate("fragment => location.hash = fragment", fragment)

    def start_from(self, name):
        """Open one of the workbench's models, and return its code."""
        self.page.evaluate("localStorage.clear()")
        self.go("")
        self.after(lambda: self.go(f"#start={name}"))
        return self.page.evaluate("id => epimodel.shelf.starters.find(s => s.id === id).code", name)
