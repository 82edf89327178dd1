"""With no GUI, FreeCAD 1.0 projects no view; tests/gui checks what is painted."""

import pytest

import freecad_bendplan as bendplan


@pytest.fixture
def job(document):
    part = bendplan.make_design(document, length=140.0, width=80.0, thickness=2.0)
    bendplan.add_wall(part, "Front", length=30.0)
    return bendplan.make_job(part)


def views_of(page):
    by_type = {view.TypeId: view for view in page.Views}
    return by_type["TechDraw::DrawViewPart"], by_type["TechDraw::DrawViewDraft"]


def test_the_page_follows_the_allowances_without_a_gui(job):
    view, notes = views_of(bendplan.make_flat_page(job))
    bendplan.override_bend(job, "B1", deduction=3.0)
    lengths = sorted(edge.Length for edge in view.Source[0].Shape.Edges)
    assert lengths == pytest.approx([107.0, 107.0, 140.0, 140.0])
    assert ">107<" in notes.Symbol and "deduction 3 mm (override)" in notes.Symbol


def test_a_page_that_cannot_follow_is_struck_out(job, document):
    _, notes = views_of(bendplan.make_flat_page(job))
    for method, k_factor, struck in (("K-factor", 7.0, True), ("K-factor", 0.4, False)):
        job.Method, job.KFactor = method, k_factor
        document.recompute()
        assert ("DO NOT CUT" in notes.Symbol) == struck
        assert (">140<" in notes.Symbol) != struck


def test_a_bad_option_changes_nothing(job, document):
    before = len(document.Objects)
    with pytest.raises(bendplan.InputError, match="A4, A3, Letter"):
        bendplan.make_flat_page(job, paper="B5")
    assert len(document.Objects) == before
