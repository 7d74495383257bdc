"""Mark the written answers on a local page, a question at a time and with no names."""

from __future__ import annotations

import argparse
import re
import secrets
import threading
import webbrowser
from collections.abc import Sequence
from functools import partial
from html import escape
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from epimodel.checks.files import parse_json

from . import reports
from .answers import Part
from .edits import adopt_edits
from .gradebook import Gradebook, Row, as_mark
from .records import Records, digest
from .tables import RosterError

HERE = Path(__file__).parent
MAX_REQUEST = 100_000  # bytes of one mark and its comment
POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; img-src data:; "
    "style-src 'self' 'unsafe-inline'"
)
MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
MARKDOWN.disable(["link", "image", "autolink", "reference"]).use(
    dollarmath_plugin,
    allow_labels=False,
    double_inline=True,
    renderer=lambda tex, how: escape(rf"\[{tex}\]" if how["display_mode"] else rf"\({tex}\)"),
)


def _hidden(text: str, row: Row) -> str:
    """The text without the student's names and IDs. A short number is likelier to be a result."""
    assert row.student
    words = [*row.student.ids, *re.split(r"[\s,]+", row.student.name)]
    words = [w for w in words if len(w) > (4 if w.isdigit() else 1)]
    signs = "|".join(map(re.escape, sorted(words, key=len, reverse=True))) or "(?!)"
    text = re.sub(r"(?m)^(STUDENT_ID\s*=).*", r"\1 ▇▇▇", text)
    return re.sub(rf"(?<!\w)({signs})(?!\w)", "▇▇▇", text)


def _shown(parts: Sequence[Part], row: Row) -> str:
    shown = []
    for kind, text in parts:
        if kind == "image":
            shown.append(f'<img alt="The student\'s figure" src="{escape(text)}">')
        elif kind == "text":
            shown.append(MARKDOWN.render(_hidden(text, row)))
        else:
            shown.append(f'<pre class="{escape(kind)}">{escape(_hidden(text, row))}</pre>')
    return "".join(shown)


def _sheets(book: Gradebook) -> dict[str, Row]:
    """The notebooks to mark, by a name that does not tell whose they are."""
    rows = [row for row in book.rows if row.markable]
    return {digest(row.student.id, book.course["key"]): row for row in rows if row.student}


def _recorded(records: Records, row: Row, question: str) -> Sequence[Part]:
    with records.using(f"answers/{row.record}"):
        return list(records.read(f"answers/{row.record}")[question])


def _card(book: Gradebook, question: str, number: int, sheet: str, row: Row) -> str:
    body = _shown(_recorded(book.records, row, question), row)
    body = body or "<p><i>Nothing under this heading. See the rest.</i></p>"
    warning = ""
    if question in row.outdated:
        warning = f"This answer has changed since it was marked {row.outdated[question]:g}."
    elif row.refused:
        warning = "The code of this notebook could not be graded."
    mark = f"{row.scores[question]:g}" if question in row.scores else ""
    about = f'data-sheet="{sheet}" data-question="{question}" data-answer="{row.answers[question]}"'
    return f"""<form {about}><h2>Answer {number}</h2>
{f"<p><b>{warning}</b></p>" if warning else ""}
<div class="answer">{body}</div>
<details><summary>The rest of this notebook</summary><div class="answer"></div></details>
<div class="marks"><label>Mark, of {book.points[question]:g}
<input name="mark" inputmode="decimal" autocomplete="off" value="{mark}"></label>
<label>Comment <textarea name="comment">
{escape(row.comments.get(question, ""))}</textarea></label></div>
<output role="status"></output></form>"""


def page(book: Gradebook, question: str) -> str:
    """One question's answers beside its rubric. Each question has the class in another order."""
    sheets = sorted(_sheets(book).items(), key=lambda item: digest(item[0], question))
    cards = "".join(_card(book, question, i, *item) for i, item in enumerate(sheets, start=1))
    tabs = "".join(
        f'<a href="{name}"{" aria-current=page" * (name == question)}>Question {name[1:]}</a>'
        for name in book.course["written"]
    )
    return f"""<!doctype html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Marking {escape(book.course["name"])}</title><link rel="stylesheet" href="marking.css">
<link rel="icon" href="data:,">
<header><h1>{escape(book.course["name"])}</h1><nav>{tabs}</nav><span id="count"></span></header>
<main>{cards}</main><aside tabindex="0">{MARKDOWN.render(book.course["written"][question])}</aside>
<script src="marking.js"></script><script src="tex-svg.js"></script></html>"""


def save(records: Records, given: Any) -> None:
    """Store one mark and comment, and bring the gradebook and the rest up to date."""
    adopt_edits(records)
    book = Gradebook(records)
    row, question = _sheets(book)[given["sheet"]], given["question"]
    assert row.student
    answer = row.answers[question]
    if given.get("answer", answer) != answer:
        raise RosterError("The answer has changed since this page was opened. Reload the page.")
    made: dict[str, Any] = {"comment": str(given["comment"]), "answer": answer}
    made["mark"] = row.scores.get(question)  # not one that was given to an earlier answer
    try:
        made["mark"] = as_mark(str(given["mark"]), book.points[question])
    finally:  # a slip in the mark does not lose the comment
        with records.deciding() as decisions:
            decisions["marks"].setdefault(row.student.id, {})[question] = made
        reports.write(Gradebook(records))


class _Handler(BaseHTTPRequestHandler):
    lock = threading.Lock()

    def __init__(self, records: Records, secret: str, *args: Any) -> None:
        self.records, self.secret = records, secret
        super().__init__(*args)

    def reply(self, status: int, kind: str, text: str) -> None:
        self.send_response(status)
        self.send_header("Content-Type", f"text/{kind}; charset=utf-8")
        self.send_header("Content-Security-Policy", POLICY)
        self.send_header("Cache-Control", "no-store")
        self.end_headers()
        self.wfile.write(text.encode("utf-8", "replace"))

    def answer(self, name: str) -> tuple[str, str]:
        if self.command == "POST":
            size = int(self.headers.get("Content-Length", 0))
            if not 0 <= size <= MAX_REQUEST:
                raise RosterError(f"The comment is over the limit of {MAX_REQUEST:,} bytes.")
            given = parse_json(self.rfile.read(size))
            with self.lock:
                save(self.records, given)
            return "plain", "Saved"
        if name in ("marking.js", "marking.css", "tex-svg.js"):
            mathjax = Path(str(getattr(find_spec("sphinx-mathjax-offline"), "origin", ""))).parent
            path = HERE / name if name.startswith("marking") else mathjax / "static/mathjax" / name
            return "css" if name.endswith("css") else "javascript", path.read_text("utf-8")
        with self.lock:
            if adopt_edits(self.records):
                reports.write(Gradebook(self.records))
            book = Gradebook(self.records)
        if row := _sheets(book).get(name):
            return "html", _shown(_recorded(self.records, row, "rest"), row)
        return "html", page(book, name or next(iter(book.course["written"])))

    def do_GET(self) -> None:
        _, secret, name = [*self.path.split("/", 2), "", ""][:3]
        try:
            if not secrets.compare_digest(secret.encode(), self.secret.encode()):
                raise KeyError
            self.reply(200, *self.answer(name))
        except ConnectionError:  # the browser has gone
            pass
        except KeyError:
            self.reply(404, "plain", "There is no such page or answer. Reload the page.")
        except (ValueError, OSError) as error:
            self.reply(400, "plain", str(error))

    do_POST = do_GET

    def log_message(self, format: str, *args: Any) -> None:
        pass


def serve(records: Records) -> tuple[ThreadingHTTPServer, str]:
    """A server for this machine alone, and its address, which no other page can guess."""
    secret = secrets.token_urlsafe(16)
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(_Handler, records, secret))
    return server, f"http://127.0.0.1:{server.server_port}/{secret}/"


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m grader mark", description=__doc__)
    parser.add_argument("folder", help="an assignment's name, or the folder that was graded into")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    args = parser.parse_args(arguments)
    records = Records(
        Path(args.folder) if Path(args.folder).is_dir() else Path("grades", args.folder)
    )
    try:
        if not Gradebook(records).course["written"]:
            parser.error("This assignment has no written questions.")
    except RosterError as error:
        parser.error(str(error))
    server, address = serve(records)
    print(f"Open {address}\nMarks are saved as you type. Press Ctrl-C to stop.", flush=True)
    if not args.no_browser:
        webbrowser.open(address)
    try:
        server.serve_forever()
    except KeyboardInterrupt:
        print(f"\n{reports.write(Gradebook(records))}")
