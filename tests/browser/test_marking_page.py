"""The page for written answers. The class is invented."""

import json
import threading

import pytest

from epimodel import simulate
from grader import marking
from grader.records import Records

from ..course.room import Classroom

HOSTILE = (
    "By Ana Ash (annie). $\\dot D^* = \\href{javascript:alert(1)}{x}$ and $\\frac{1}{\\kappa}$ "
    "<script>alert(1)</script><img src=x onerror=alert(1)> [a](javascript:alert(1)) ![](/x.png)"
)


@pytest.fixture
def marked(browser, tmp_path, monkeypatch):
    room, problems = Classroom(tmp_path, monkeypatch), []
    room.enroll("id,name\nannie,Ana Ash\nbenny,Ben Bö\n")
    room.hand_in("annie.ipynb", typed="annie", essay=HOSTILE), room.hand_in("benny.ipynb")
    notebook = json.loads((room.source / "annie.ipynb").read_text())
    shown = [simulate("nber/us").plot()._repr_mimebundle_()[0], {"text/html": HOSTILE}]
    shown.append({"image/svg+xml": '<svg xmlns="http://www.w3.org/2000/svg" onload="alert(1)"/>'})
    notebook["cells"][-1]["outputs"] = [{"data": data} for data in shown]
    (room.source / "annie.ipynb").write_text(json.dumps(notebook))
    room.grade()
    server, address = marking.serve(Records(room.out))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    page = browser.new_page()
    page.on("dialog", lambda dialog: problems.append(dialog.message) or dialog.dismiss())
    page.on("request", lambda r: r.url.startswith((address, "data:")) or problems.append(r.url))
    page.goto(f"{address}q6")
    yield room, page, address
    page.close()
    server.shutdown()
    assert problems == []


def test_answers_are_inert_and_nameless_beside_the_rubric(marked):
    _, page, address = marked
    page.wait_for_selector("form mjx-container")
    for summary in page.locator("summary").all():
        summary.click()
    page.locator("details pre").nth(5).wait_for()
    assert not any(word in page.content() for word in ("Ana", "Ash ", "annie", "benny", "Bö"))
    assert "<script>alert(1)</script>" in page.inner_text("main")
    assert page.locator("main a, main script").count() == 0
    assert page.locator("form > .answer img").first.evaluate("image => image.naturalWidth") > 700
    assert "Rubric" in page.inner_text("aside") and "commentator" not in page.inner_text("main")
    assert page.request.get(address.rsplit("/", 2)[0] + "/guess/q6").status == 404


def test_marks_are_saved_as_they_are_typed_and_survive_regrading(marked):
    room, page, _ = marked
    form = page.locator("form", has_text="alert")
    form.locator("textarea").fill("</textarea> =Careful.")
    form.locator("input").fill("7")
    form.get_by_text("Not saved. '7' is not a mark from 0 to 6.").wait_for()
    form.locator("input").fill("4.5")
    form.get_by_text("Saved", exact=True).wait_for()
    assert page.inner_text("#count") == "1 of 2 marked"
    assert [row["q6"] for row in room.grade("--regrade", "annie")] == ["4.5", ""]
    assert "=Careful." in (room.out / "feedback/001-annie.txt").read_text("utf-8")
    page.reload()
    assert form.locator("textarea").input_value() == "</textarea> =Careful."
