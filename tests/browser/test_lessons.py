"""Predictions, diagrams and the game, as a reader meets them."""

import numpy as np
import pytest

import epimodel as em
from epimodel.extensions import Economy
from epimodel.lessons.duel import DATES, DOUBTS
from epimodel.lessons.rounds import rounds, score

PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}


def swipe(page, start, end):
    """A real touch, which the browser may take for scrolling."""
    device = page.context.new_cdp_session(page)
    for i, kind in enumerate(["touchStart", *["touchMove"] * 10]):
        x, y = (a + (b - a) * i / 10 for a, b in zip(start, end, strict=True))
        device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
        page.evaluate("new Promise(requestAnimationFrame)")
    device.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def place(locator, across, down=0.5):
    locator.evaluate("e => e.scrollIntoView({block: 'center', behavior: 'instant'})")
    box = locator.bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def test_a_number_is_asked_before_anything_tells_it(visit):
    page = visit("01-sir", skip=False)
    box, why = page.locator(".epi-predict"), page.locator(".epi-why")
    assert "1,470,000" not in box.inner_text() and not why.is_visible()
    assert page.locator(".epi-veiled[inert] .epi-explorer").count() == 1
    for text in ("", "<b>lots</b>", "-3"):
        box.get_by_label("Your guess").fill(text)
        box.get_by_role("button", name="Lock it in").click()
        assert "Type one like" in box.inner_text() and box.locator(".epi-verdict *").count() == 0
    box.get_by_label("Your guess").fill("0.4 million")
    box.get_by_label("Your guess").press("Enter")
    assert "You said 400,000 deaths. The result is 1,470,000 deaths." in box.inner_text()
    assert "saves almost nobody" in why.inner_text() and page.locator(".epi-veiled").count() == 0
    assert page.evaluate("document.cookie") == ""


def test_a_choice(visit):
    box = visit("02-behavior", skip=False).locator(".epi-predict")
    box.get_by_role("button", name="It halves that too").click()
    box.get_by_role("button", name="Lock it in").click()
    assert "your guess" in box.locator(".epi-guess").inner_text()
    assert "Almost nothing" in box.locator(".epi-right").inner_text()


@pytest.mark.parametrize("how", ["mouse", "keyboard", "touch"])
def test_a_curve_is_drawn(visit, how):
    page = visit("03-delay", skip=False, **(PHONE if how == "touch" else {}))
    box, canvas = page.locator(".epi-predict"), page.locator(".epi-canvas svg")
    before = box.locator("path.epi-right").get_attribute("d")
    box.get_by_role("button", name="Lock it in").click()
    assert "Draw most of the way" in box.inner_text()
    start, end = place(canvas, 0.25), place(canvas, 0.97)
    if how == "mouse":
        page.mouse.move(*start), page.mouse.down(), page.mouse.move(*end), page.mouse.up()
    elif how == "touch":
        swipe(page, start, end)
    else:
        for key in ["ArrowUp"] * 5 + ["ArrowRight"] * 15:
            canvas.press(key)
    box.get_by_role("button", name="Lock it in").click()
    assert "Your highest point was 2," in box.inner_text() and "is 2,690" in box.inner_text()
    assert len(box.locator("path.epi-right").get_attribute("d")) > 5 * len(before)
    assert box.locator("path.epi-guess").get_attribute("d").count("L") >= 14


def test_a_link_to_a_veiled_heading_shows_it(visit):
    assert visit("01-sir", "#three-predictions", skip=False).locator(".epi-veiled").count() == 0


def test_with_no_javascript_the_answer_is_folded(visit):
    page = visit("01-sir", java_script_enabled=False)
    assert "How many die" in page.locator(".epi-predict").inner_text()
    assert "1,470,000" not in page.locator(".epi-predict").inner_text()
    assert "saves almost nobody" not in page.locator(".bd-article").inner_text()
    page.locator(".epi-predict summary").click()
    assert "1,470,000" in page.locator(".epi-predict").inner_text()


def test_flows_thicken_and_thin(visit):
    figure = visit("01-sir").locator(".epi-flows")
    arrow = figure.locator("[data-key='S to I']")
    assert float(arrow.get_attribute("stroke-width")) > 15
    figure.get_by_label("Day").press("End")
    assert float(arrow.get_attribute("stroke-width")) < 1
    assert figure.locator("[data-key='R count']").text_content() == "295M"


def test_the_equations_stand_beside_the_code_with_its_new_lines_marked(visit):
    pair = visit("04-seasonality").locator(".epi-pair")
    math, code = (pair.locator(part).first.bounding_box() for part in ("div.math", ".cell"))
    assert math["x"] + math["width"] <= code["x"]
    assert [line.split()[0] for line in pair.locator(".hll").all_inner_texts()] == [
        "angle",
        "psi",
        "beta",
    ]


@pytest.mark.parametrize("number", [1, 2, 3])
def test_a_round_by_keyboard_agrees_with_python(visit, number):
    page, each = visit("game", reduced_motion="reduce"), rounds()[number]
    game = page.locator(".epi-game")
    game.get_by_role("button", name=each.title).click()
    assert not game.get_by_role("button", name="Play").is_visible()
    game.get_by_role("slider").focus()
    activity, level = [], 100
    for week in range(each.world.days // 7):
        assert week > 3 or "could not see" not in game.text_content()
        for _ in range(11 if week < 2 else week % 4 == 0):
            down = week < 2 or week % 8 == 0
            page.keyboard.press("ArrowLeft" if down else "ArrowRight")
            level += -2 if down else 2
        page.keyboard.press("Enter")
        activity += [level / 100] * 7
    row = game.locator(".epi-scores tr", has_text="You").locator("td").all_inner_texts()
    expected = list(score(each.played(activity)).values())
    assert [float(cell.replace(",", "")) for cell in row] == pytest.approx(
        expected, rel=0.005, abs=0.51
    )
    assert "could not see" in game.text_content() and "Households" in game.text_content()


def test_time_runs_and_pauses(visit):
    page = visit("game")
    page.clock.install()
    date = page.locator(".epi-game .epi-readout span").first
    page.get_by_role("button", name="Play").click()
    page.clock.run_for(2000)
    page.keyboard.press("Space")
    paused = date.inner_text()
    page.clock.run_for(5000)
    assert date.inner_text() == paused != "Feb 15, 2020"


@pytest.mark.parametrize("chapter_name", ["game", "welcome"])
def test_a_finger_moves_a_slider_only_on_purpose(visit, chapter_name):
    page = visit(chapter_name, **PHONE)
    slider = page.locator(".epi-track input").first
    before, (x, y) = slider.input_value(), place(slider, 0.5)
    scrolled = page.evaluate("scrollY")
    swipe(page, (x, y), (x + 5, y - 120))
    assert slider.input_value() == before and page.evaluate("scrollY") > scrolled
    page.wait_for_timeout(1000)  # for the page to stop gliding
    swipe(page, place(slider, 0.5), place(slider, 0.25))
    low, high = (float(slider.get_attribute(end)) for end in ("min", "max"))
    assert (float(slider.input_value()) - low) / (high - low) == pytest.approx(0.25, abs=0.03)


HEARD = "e => e.addEventListener('epi-drawn', event => (window.heard = event.detail))"


@pytest.mark.parametrize("how", ["mouse", "keyboard", "touch"])
def test_a_drawn_forecast_is_scored_as_in_python(visit, how):
    page = visit("16-forecasting", **(PHONE if how == "touch" else {}))
    box, canvas = page.locator(".epi-duel"), page.locator(".epi-duel svg")
    box.evaluate(HEARD)
    box.get_by_role("button", name="Michigan").click()
    box.get_by_label("Today is").press("End")
    box.get_by_role("button", name="Lock it in").click()
    assert "Set all four weeks" in box.inner_text() and canvas.locator(".epi-area").count() == 0
    start, end = place(canvas, 0.79, 0.7), place(canvas, 0.98, 0.75)
    if how == "mouse":
        page.mouse.move(*start), page.mouse.down(), page.mouse.move(*end), page.mouse.up()
    elif how == "touch":
        swipe(page, start, end)
    else:
        for key in ["ArrowDown", "ArrowRight"] * 3:
            canvas.press(key)
    box.get_by_role("button", name="Unsure").click()
    box.get_by_role("button", name="Lock it in").click()
    heard = page.evaluate("heard")
    drawn = np.array(heard["guess"])[:, None] * DOUBTS["Unsure"]
    forecasters = lambda deaths: drawn, em.forecast, em.baseline
    wanted = [em.backtest(f, "Michigan", DATES[-1]).scores["wis"].mean() for f in forecasters]
    assert heard["scores"] == pytest.approx(wanted, rel=1e-3)
    box.get_by_role("button", name="Another date").click()
    assert box.locator("table").count() == 0


def test_a_policy_is_placed_as_in_python_and_never_beats_the_planner(visit):
    page = visit("18-policy")
    box = page.locator(".epi-frontier")
    box.evaluate(HEARD)
    for name, wait in (("4 years", 4), ("6 months", 0.5)):
        box.get_by_role("button", name=name).click()
        for first, length, later in np.ndindex(2, 2, 2):
            for key, end in {"first": first, "length": length, "later": later}.items():
                box.locator(f"[name={key}]").press(["Home", "End"][end])
            path = np.array([0.3, 1])[np.where(np.arange(12_000) < 730 * length, first, later)]
            wanted = Economy(wait=wait).follow(lambda day, path=path: path[int(day)])
            spot = wanted.distancing, 330e6 * wanted.deaths
            assert page.evaluate("heard.spot") == pytest.approx(spot, rel=0.003, abs=1)
            costs = box.locator(".epi-readout b").all_inner_texts()
            mine, theirs, best = (int(cost[1:].replace(",", "")) for cost in costs)
            assert mine == pytest.approx(wanted.cost, rel=0.006)  # it shows three digits
            assert best < min(mine, theirs)


@pytest.mark.parametrize(
    ("weeks", "ending"),
    [
        ([50] * 24 + [100] * 6, "not over: 263,"),  # infections soar, with 52 deaths a day
        ([58] * 10 + [100] * 20, "burned out"),  # none are left, with 1,590 deaths a day
        ([56] * 30, "normal life would bring it back"),
        ([20] * 30, "one case would start it again"),
    ],
)
def test_the_games_ending_goes_by_infections(visit, weeks, ending):
    game = visit("game").locator(".epi-game")
    game.get_by_role("button", name="Old news").click()
    play = """(game, weeks) => weeks.forEach(level => {
      game.querySelector("input").value = level;
      [...game.querySelectorAll("button")].find(b => b.textContent === "Next week").click();
    })"""
    game.evaluate(play, weeks)
    said = game.get_by_role("status").inner_text()
    assert ending in said and ("not over" in said) == (weeks[0] in (50, 56))


def test_a_replayed_forecast_shows_its_own_relative_score(visit):
    box, rows = visit("16-forecasting").locator(".epi-duel"), []
    for presses in (0, 12):
        box.get_by_role("button", name="Michigan").click()
        for key in ["ArrowLeft"] * 3 + ["ArrowUp"] * presses + ["ArrowRight"] * 3:
            box.locator("svg").press(key)
        box.get_by_role("button", name="Lock it in").click()
        cells = [float(text.replace(",", "")) for text in box.locator("td").all_inner_texts()]
        assert cells[1] == pytest.approx(cells[0] / cells[6], rel=0.03)
        rows.append(cells[:3])
    assert rows[1][1] != rows[0][1] == rows[0][2] == rows[1][2]
    assert "keeps your first try" in box.inner_text()


def test_the_truth_can_be_drawn_in_every_round(visit):
    heights = """duel => epimodel.payloadOf(duel).regions.flatMap(({name, rounds}) => {
      [...duel.querySelectorAll("button")].find(b => b.textContent === name).click();
      return rounds.map(({weeks}, i) => {
        const date = Object.assign(duel.querySelector("input"), {value: i});
        date.dispatchEvent(new Event("input"));
        return Math.max(...weeks) / duel.querySelector("svg").getAttribute("aria-valuemax");
      });
    })"""
    shares = visit("16-forecasting").locator(".epi-duel").evaluate(heights)
    assert len(shares) == 144 and max(shares) < 1


def test_a_finished_round_survives_stray_keys_and_tabs(visit):
    page = visit("game", viewport={"width": 1280, "height": 800})
    game = page.locator(".epi-game")
    game.get_by_role("slider").focus()
    for key in ["Enter"] * 32 + ["Space"]:
        page.keyboard.press(key)
    for name in ("No delay", "Old news", "No delay"):
        game.get_by_role("button", name=name).click()
    assert "you missed the line by" in game.get_by_role("status").inner_text()
    game.get_by_role("button", name="Next round").click()
    page.wait_for_function(
        "document.querySelector('.epi-game > p').getBoundingClientRect().top > 0"
    )
    assert game.locator(".epi-scores").count() == 0


def test_the_duel_keeps_its_result_and_starts_again_at_week_one(visit):
    page = visit("16-forecasting")
    box, canvas = page.locator(".epi-duel"), page.locator(".epi-duel svg")
    box.get_by_role("button", name="Lock it in").click()
    for key in ["ArrowRight"] * 3:
        canvas.press(key)
    assert "Set all four" not in box.inner_text()
    box.get_by_role("button", name="Lock it in").dblclick()
    page.keyboard.press("Enter")
    assert "divided by the baseline" in box.inner_text() and "Baseline" in canvas.text_content()
    box.get_by_role("button", name="Another date").click()
    for key in ["ArrowRight"] * 3 + ["Tab"]:
        page.keyboard.press(key)
    box.get_by_role("button", name="Lock it in").click()
    assert "Lower is better" in box.inner_text()


def test_a_steep_stroke_draws_and_one_over_the_past_scrolls(visit):
    page = visit("16-forecasting", **PHONE)
    canvas = page.locator(".epi-duel svg")
    for across, draws in ((0.8, True), (0.3, False)):
        start, end = place(canvas, across, 0.85), place(canvas, across + 0.17, 0.15)
        scrolled = page.evaluate("scrollY")
        swipe(page, start, end)
        assert (page.evaluate("scrollY") == scrolled) == draws
    assert canvas.locator(".epi-area.epi-guess").count() == 1
