"""What a prediction reads, remembers and veils."""

import json

import pytest

from epimodel.figures import markup

from ..formats import PREDICTIONS_V1

DEATHS, DOLLARS = ("deaths", [1.5e6]), ("million dollars", [3.9])
TIMES, PERCENT, DAILY = ("times", [20]), ("percent", [30]), ("deaths a day", [2800])
# A number is taken as it is. A list is asked about, and an empty one is a refusal.
GUESSES = {
    **{(text, 0): 600_000 for text in ("600,000", "600 000", "600\u202f000", "600’000", "6e5")},
    **{(text, 0): 1_100_000 for text in ("1.1M", "1.100.000", "about 1.1 million people")},
    **{(text, 0): [] for text in ("$5", "5%", "5-6", "1 2", "-3", "1e999", "1,234 567", "5 mil")},
    ("0", 0): 0,
    ("600.000", 0): [600, 600_000],
    ("1,5 million", 0): [1_500_000],
    ("1.250 million", 0): [1.25e6, 1.25e9],
    ("1.5", 0): [1.5, 1500, 1.5e6],
    **{(text, 1): 5 for text in ("5", "$5", "5 million", "$5m", "5 million dollars", "5000k")},
    ("$5,000,000", 1): [5e6, 5],
    ("500 dollars", 1): [500, 0.0005],
    ("5 million million", 1): [],
    **{(text, 2): 7 for text in ("7 times", "7x", "×7", "7-fold")},
    ("7,389", 2): [7389, 7.389],
    **{(text, 3): 30 for text in ("30", "30%", "30 per cent")},
    ("0.3", 3): [0.3, 30],
    ("0.3%", 3): 0.3,
    **{(text, 4): 3000 for text in ("3,000", "3000/day", "3k deaths per day")},
    ("3000 a week", 4): [],
}
STORED = "Object.entries(localStorage).filter(([key]) => key.startsWith('epimodel'))"


def reloaded(page):
    page.reload()
    page.wait_for_selector(".epi-predict.epi-live")
    return page.locator(".epi-predict").first


def test_typed_guesses(browser):
    units = [DEATHS, DOLLARS, TIMES, PERCENT, DAILY]
    with browser.new_page() as page:
        page.add_script_tag(content=markup.asset("guesses.js"))
        for (text, unit), meant in GUESSES.items():
            read = page.evaluate("given => epimodel.readGuess(...given)", [text, *units[unit]])
            assert (read["values"][0] if read.get("sure") else read["values"]) == meant, text


def test_an_ambiguous_guess_gets_a_question_back(visit):
    box = visit("17-choice", skip=False).locator(".epi-predict")
    box.get_by_label("Your guess").fill("5,000,000")
    box.get_by_label("Your guess").press("Enter")
    assert "What do you mean" in box.inner_text() and "The result" not in box.inner_text()
    box.get_by_role("button", name="5 million dollars", exact=True).click()
    assert "You said 5 million dollars." in box.inner_text()


@pytest.mark.parametrize("name", ["02-behavior", "03-delay"])
def test_a_choice_and_a_curve_come_back_as_they_were(visit, name):
    page = visit(name, skip=False)
    box = page.locator(".epi-predict")
    if name == "02-behavior":
        box.get_by_role("button", name="It halves that too").click()
    else:
        for key in ["ArrowUp", "ArrowRight"] * 13:
            box.get_by_role("slider").press(key)
    box.get_by_role("button", name="Lock it in").dblclick()
    before = box.inner_text()
    assert "our guess" in before and reloaded(page).inner_text() == before
    assert page.locator(".epi-why").is_visible() and page.locator(".epi-veiled").count() == 0

    box.get_by_role("button", name="Forget this prediction").click()
    assert page.evaluate(STORED) == [] and not page.locator(".epi-why").is_visible()
    assert page.locator(".epi-veiled").count() > 0 and "our guess" not in box.inner_text()


def test_version_1_records_open_and_damaged_ones_are_ignored(visit):
    page = visit("01-sir")
    ((key, skipped),) = page.evaluate(STORED)
    assert key.startswith("epimodel-prediction:01-sir:") and skipped == PREDICTIONS_V1["skipped"]
    assert "The result is" in reloaded(page).inner_text()

    def opened(record):
        page.evaluate("pair => localStorage.setItem(...pair)", [key, record])
        page.evaluate("dispatchEvent(new Event('storage'))")  # as if by another tab
        return page.locator(".epi-predict").inner_text()

    later, negative = (json.dumps({"version": v, "guess": g}) for v, g in ((2, 5), (1, -5)))
    for record in ("{", "null", later, negative, PREDICTIONS_V1["choice"], PREDICTIONS_V1["curve"]):
        assert "You said 400,000" in opened(PREDICTIONS_V1["number"])
        assert "Lock it in" in opened(record)


def test_blocked_storage_costs_only_the_memory(visit):
    page = visit("01-sir", skip=False)
    page.evaluate("""void Object.defineProperty(window, "localStorage",
      {get() { throw new DOMException("", "SecurityError") }})""")
    page.get_by_role("button", name="Skip", exact=True).click()
    page.evaluate("dispatchEvent(new Event('pageshow'))")
    assert "will not keep it" in page.locator(".epi-predict").inner_text()
    assert page.locator(".epi-veiled").count() == 0


@pytest.mark.parametrize("width", [390, 1280])
def test_a_veil_says_what_it_is_wherever_it_fills_the_screen(visit, width):
    page = visit("07-mitigation", skip=False, viewport={"width": width, "height": 800})
    unexplained = """[...document.querySelectorAll(".epi-veiled")].filter(part => {
      part.scrollIntoView({block: "center", behavior: "instant"});
      return part.offsetHeight && ![...document.querySelectorAll(".epi-notice")].some(notice => {
        const {left, top, height} = notice.getBoundingClientRect();
        return notice.contains(document.elementFromPoint(left + 20, top + height / 2));
      });
    }).map(part => part.textContent.slice(0, 40))"""
    assert page.evaluate(unexplained) == []
    for still_open in (1, 0):
        page.get_by_role("button", name="Lift the veil").first.click()
        assert page.locator(".epi-open").count() == still_open
    assert page.locator(".epi-veiled, .epi-notice").count() == 0
