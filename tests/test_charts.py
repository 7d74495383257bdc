import re

import pandas as pd
import pytest

import epimodel as em
from epimodel import data
from epimodel.charts import Figure, Panel, Table, plot
from epimodel.figures import bundles

HOSTILE = '</script><img src=x onerror="alert(1)">'


def test_the_chart_is_valid_vega_lite():
    run = em.simulate("nber/us")
    deaths = run["daily_deaths"]
    figure = Figure(
        Panel(run, data=data.monthly_deaths(), levels={"x": 1}, band=(deaths, 2 * deaths)),
        Panel({"a": pd.Series([1, 2.0])}, log=True, dots=True, x="x"),
    )
    assert len(figure.chart.to_dict(validate=True)["concat"]) == 2


def test_text_stays_text(monkeypatch):
    monkeypatch.setenv("EPIMODEL_BOOK", "1")
    figure = plot({HOSTILE: pd.Series([1, 2]), "b": pd.Series([2, 1])}, caption=HOSTILE)
    table = Table(pd.DataFrame({HOSTILE: [HOSTILE]}), HOSTILE)
    assert "<img src=x" not in figure._repr_mimebundle_()["text/html"] + table._repr_html_()


def test_mistakes_are_named():
    run = em.simulate("nber/us")
    with pytest.raises(ValueError, match="Did you mean 'daily_deaths'"):
        plot(run, "daily_death")
    with pytest.raises(ValueError, match="since='2030'"):
        plot(run, since="2030")
    with pytest.raises(TypeError, match="Cannot draw 1: pass a run"):
        plot([1, 2])


def test_a_script_is_bundled_once_for_each_version_and_needs_no_cache(tmp_path, monkeypatch):
    made, folder = iter(["κ\r\n1", "2", "3", "4"]).__next__, tmp_path / "cache"
    monkeypatch.setattr(bundles.platformdirs, "user_cache_path", lambda name: folder)
    assert bundles.kept("a", made) == bundles.kept("a", made) == "κ\r\n1"
    monkeypatch.setattr(bundles, "version", lambda name: "99")
    assert bundles.kept("a", made) == "2"
    (folder / "a-99-99.js").write_bytes(b"")
    assert bundles.kept("a", made) == "3"
    folder = folder / "a-99-99.js" / "unwritable"
    assert bundles.kept("a", made) == "4"


@pytest.mark.parametrize("suffix", ["svg", "pdf", "html", "png"])
def test_saving_again_gives_the_same_bytes(tmp_path, suffix):
    path, saved = tmp_path / f"figure.{suffix}", set()
    for _ in range(8 if suffix == "pdf" else 2):  # whose two fonts come in either order
        plot(pd.Series([1, 3, 2]), title="Bold", caption='clip-path="url(#clip77)"').save(path)
        saved.add(path.read_bytes())
    (only,) = saved
    assert suffix != "svg" or b"#clip77" in only


def test_a_pdfs_table_leads_to_each_object_that_it_refers_to(tmp_path):
    plot(pd.Series([1, 3, 2]), title="Bold").save(tmp_path / "a.pdf")
    pdf = (tmp_path / "a.pdf").read_bytes()
    table = pdf[int(pdf.split()[-2]) :]
    starts = [int(start) for start in re.findall(rb"(\d{10}) 00000 n", table)]
    found = [pdf[start:].partition(b" 0 obj")[0] for start in starts]
    assert table.startswith(b"xref") and found == [b"%d" % (i + 1) for i in range(len(starts))]
    assert set(found) == set(re.findall(rb"(\d+) 0 R\b", pdf))
