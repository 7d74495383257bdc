"""The explorers of the built book: their numbers, their sliders and their dates."""

import random
import re

import pytest

import epimodel as em
from epimodel.charts.view import table_of
from tests.readouts import gray_run, read

from ..views import declared

PAYLOADS = "[...document.querySelectorAll('.epi-explorer')].map(epimodel.payloadOf)"
SOLVE = """([payload, cases]) => { const solve = epimodel.solverOf(payload);
  return cases.map(settings => {
    const table = solve(settings), other = solve(epimodel.graySettings(payload, settings));
    return [
      payload.panes.flatMap(pane => pane.columns).map(column => [...table[column]]),
      payload.readings.map(reading => epimodel.read(reading, table, other, payload.start)),
    ];
  }) }"""
# Moves each slider to its far end, and names those that leave the drawn curves as they were.
DEAD_SLIDERS = """async (figure) => {
  const curves = () => [...figure.querySelectorAll(".role-mark path[stroke-width='2.6']")]
    .map(path => path.getAttribute("d")).join();
  const move = (input, value) => new Promise(done => {
    figure.addEventListener("epi-drawn", done, {once: true});
    input.value = value;
    input.dispatchEvent(new Event("input"));
  });
  const dead = [];
  for (const input of figure.querySelectorAll("input[type=range]")) {
    const home = input.value, before = curves();
    await move(input, 2 * home > input.max ? 0 : input.max);
    if (curves() === before) dead.push(input.name);
    await move(input, home);
  }
  return dead;
}"""
# Some of the sandbox's sliders act only once another has moved.
ALL_IN_PLAY = "#mitigation=0.2&response=weitz&alpha_immune_escape=0.3&delta_immune_escape=0.3&v=1"


def numbers(pairs):
    """The numbers in a read-out, which rounding may move by one in the last place."""
    text = " ".join(value for _, value in pairs).replace(",", "").replace("−", "-")
    return [float(number) for number in re.findall(r"-?\d+\.?\d*", text)]


def cases(payload):
    controls, draw = payload["controls"], random.Random(649)
    ends = [{c["key"]: c["stops"][end]} for c in controls for end in (0, -1)]
    mixed = [{c["key"]: draw.choice(c["stops"]) for c in controls} for _ in 2 * controls]
    if any(c["key"] == "death_delay" for c in controls):
        mixed += [changes | {"death_delay": 0.1} for changes in mixed[:8]]
    return [payload["settings"] | changes for changes in ends + mixed]


def test_every_slider_works_and_agrees_with_python(visit, explorable):
    page = visit(explorable, ALL_IN_PLAY if explorable == "sandbox" else "")
    if explorable == "01-sir":  # whose dates wait for a lockdown
        page.locator("[name=mitigation]").press("End")
        page.get_by_text("Policy on").wait_for()
    payloads = page.evaluate(PAYLOADS)
    figures = page.locator(".epi-explorer").all()
    for payload, figure, view in zip(payloads, figures, declared(explorable), strict=True):
        assert figure.evaluate(DEAD_SLIDERS) == []
        assert figure.locator(".role-scope .background").first.bounding_box()["height"] >= 320
        assert figure.locator(".mark-text.role-mark text").count() >= 2
        settings = cases(payload)
        for each, (curves, pairs) in zip(
            settings, page.evaluate(SOLVE, [payload, settings]), strict=True
        ):
            run = em.simulate(view.model, **{c.key: each[c.key] for c in view.controls})
            table, other = table_of(run), table_of(gray_run(view, run))
            for curve, column in zip(curves, view.drawn, strict=True):
                assert (table[column] - curve).abs().max() <= 1e-3 * table[column].max() + 1e-9, (
                    each
                )
            expected = [read(r, table, other, view.model.start) for r in view.readings]
            assert numbers(pairs) == pytest.approx(numbers(expected), rel=0.011, abs=1), each


def test_keyboard_ghost_axes_and_reset(visit):
    page = visit("10-counterfactuals", viewport={"width": 390, "height": 800})
    figure = page.locator(".epi-explorer").first
    readout, ghost = figure.locator(".epi-readout"), figure.locator(".mark-line [stroke='#858585']")

    def fixed_parts():
        labels = figure.locator(".role-axis-label text").all_text_contents()
        return labels, ghost.first.get_attribute("d")

    before, start = fixed_parts(), readout.inner_text()
    assert "1,160,900" in start
    figure.locator("[name=vaccination_rate]").press("Home")
    readout.get_by_text("1,901,000").wait_for()
    assert "+740,100 (+63.8%)" in readout.inner_text()
    assert fixed_parts() == before
    figure.get_by_role("button", name="Reset").press("Enter")
    readout.get_by_text("1,160,900").wait_for()
    assert readout.inner_text() == start


def test_a_fast_drag_draws_only_its_first_and_last_positions(visit):
    drawn = visit("10-counterfactuals").evaluate("""async () => {
      const figure = document.querySelector(".epi-explorer"), drawn = [];
      const input = figure.querySelector("[name=kappa]");
      figure.addEventListener("epi-drawn", event => drawn.push(event.detail.settings.kappa));
      for (let i = 40; i >= 0; i--) { input.value = i; input.dispatchEvent(new Event("input")); }
      for (let i = 0; i < 20; i++) await new Promise(requestAnimationFrame);
      return drawn;
    }""")
    assert len(drawn) == 2 and drawn[-1] == 0


def test_dates_do_not_depend_on_the_time_zone(visit):
    west, east = (
        visit("10-counterfactuals", timezone_id=zone).locator(".epi-figure")
        for zone in ("America/Los_Angeles", "Asia/Tokyo")
    )
    shapes = "all => all.map(f => [...f.querySelectorAll('.role-mark path')].map(p => p.outerHTML))"
    assert west.all_inner_texts() == east.all_inner_texts()
    assert west.evaluate_all(shapes) == east.evaluate_all(shapes)
    assert "Deaths by Jun 18, 2023" in "".join(west.all_inner_texts())


def test_the_sandbox_has_buttons_for_a_choice_and_no_box_that_scrolls(visit):
    page = visit("sandbox")
    page.get_by_role("button", name="Weitz's").click()
    page.wait_for_function("location.hash === '#response=weitz&v=1'")
    scrolling = """all => all.filter(e => e.scrollHeight > e.clientHeight + 1
      && /auto|scroll/.test(getComputedStyle(e).overflowY)).length"""
    assert page.locator(".epi-explorer div").evaluate_all(scrolling) == 0
