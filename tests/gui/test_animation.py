"""The player in the real window."""

import itertools

import FreeCAD
import FreeCADGui
import pytest
from pivy import coin

import freecad_bendplan as bendplan
from freecad_bendplan.errors import InputError
from freecad_bendplan.gui.animation import play
from freecad_bendplan.gui.animation.stage import NODE_NAME
from freecad_bendplan.gui.qt import QtGui, QtWidgets
from freecad_bendplan.sheet.builder import profile_part
from freecad_bendplan.solids.folding import folded_solid
from tests.gui.driving import (
    choose,
    click,
    press_close,
    run_command,
    select,
    settle,
    wait_until,
    widget,
)


def job_of(lengths, angles):
    document = FreeCAD.newDocument("Played")
    document.UndoMode = 1
    model = document.addObject("Part::Feature", "Model")
    model.Shape = folded_solid(profile_part(lengths, angles))
    model.ViewObject.ShapeColor = (1.0, 0.0, 1.0)
    return bendplan.make_job(model)


@pytest.fixture
def plan():
    return bendplan.plan_job(job_of([35, 25, 35], [90, 90]))


@pytest.fixture
def colliding_plan():
    """A straight punch cannot make the second bend of so narrow a channel."""
    job = job_of([35, 25, 35], [90, 90])
    for bend in ("B1", "B2"):
        bendplan.pin_bend(job, bend, punch="Straight H120")
    return bendplan.check_order(job, ["B1", "B2"])


def view_of(plan):
    return FreeCADGui.getDocument(plan.Document.Name).mdiViewsOfType("Gui::View3DInventor")[0]


def stages_in(view):
    graph = view.getSceneGraph()
    names = [graph.getChild(i).getName().getString() for i in range(graph.getNumChildren())]
    return names.count(NODE_NAME)


def height_of(view, name):
    """The lowest and highest z of a named solid, as Coin will draw it."""
    search, box = coin.SoSearchAction(), coin.SoGetBoundingBoxAction(coin.SbViewportRegion())
    search.setName(name)
    search.apply(view.getSceneGraph().getChild(0))
    box.apply(search.getPath())
    bounds = box.getBoundingBox()
    return bounds.getMin()[2], bounds.getMax()[2]


def pixels(view, folder, wanted):
    path = str(folder / "view.png")
    view.saveImage(path, 160, 120, "White")
    picture = QtGui.QImage(path)
    places = itertools.product(range(picture.width()), range(picture.height()))
    return sum(wanted(*picture.pixelColor(x, y).getRgb()[:3]) for x, y in places)


def is_red(red, green, blue):
    return red > 90 and green < red / 3 and blue < red / 3


def is_magenta(red, green, blue):
    return min(red, blue) > 100 and green < 40


def is_sheet(red, green, blue):
    return red > 90 and 0.6 < green / red < 0.85 and blue < red / 3


def step_to(words):
    for _ in range(40):
        if words in widget("action").text():
            return
        click(widget("forward"))
    raise AssertionError(f"no step says {words}")


def test_the_command_plays_to_the_end_and_leaves_nothing_behind(plan, tmp_path, screenshot):
    document, view = plan.Document, view_of(plan)
    view.fitAll()
    settle()
    before = (len(document.Objects), document.UndoCount, view.getCameraType())
    direction, recomputes = view.getViewDirection(), []
    observer = type("Observer", (), {"slotRecomputedObject": lambda _, o: recomputes.append(o)})()
    assert pixels(view, tmp_path, is_magenta) > 100
    select(plan)
    run_command("BendPlan_Play")
    FreeCAD.addDocumentObserver(observer)
    try:
        choose(widget("speed"), "4×")
        wait_until(lambda: widget("time").value() >= widget("time").maximum() - 1)
    finally:
        FreeCAD.removeDocumentObserver(observer)
    assert widget("heading").text().startswith("Stroke 2 of 2") and recomputes == []
    click(widget("previous"))
    screenshot("animation-player")
    assert pixels(view, tmp_path, is_sheet) > 100
    assert pixels(view, tmp_path, is_magenta) == pixels(view, tmp_path, is_red) == 0
    press_close()
    assert stages_in(view) == 0 and not FreeCADGui.Control.activeDialog()
    assert (len(document.Objects), document.UndoCount, view.getCameraType()) == before
    assert (view.getViewDirection() - direction).Length < 1e-5
    assert pixels(view, tmp_path, is_magenta) > 100


def test_pause_step_scrub_and_the_list_move_ram_and_part(plan):
    play(plan)
    view, slider = view_of(plan), widget("time")
    click(widget("play"))
    paused = slider.value()
    settle(0.2)
    assert slider.value() == paused
    step_to("The ram comes down")
    assert height_of(view, "Punch")[0] > 30
    step_to("Bending: 0.0°")
    assert height_of(view, "Punch")[0] == pytest.approx(2, abs=0.01)
    assert height_of(view, "Part") == pytest.approx((0, 2), abs=0.01)
    slider.setValue(slider.value() + 90)
    assert widget("action").text().startswith("Bending: 45.")
    step_to("Springing back from 91.5° to 90°")
    stroke = bendplan.plan_of(plan.Job).plan.strokes[0]
    assert height_of(view, "Punch")[0] == pytest.approx(-stroke.depth, abs=0.01)
    assert min(height_of(view, name)[1] for name in ("F1", "F2", "F3")) > 10
    click(widget("back"))
    assert widget("action").text() == "Bending: 0.0°"
    widget("strokes").setCurrentRow(1)
    assert widget("heading").text().startswith("Stroke 2 of 2")
    assert "Finger: X" in widget("figures").text()


def test_play_stops_at_first_contact_and_shows_it_in_red(colliding_plan, tmp_path, screenshot):
    play(colliding_plan, 1)
    view, slider = view_of(colliding_plan), widget("time")
    assert pixels(view, tmp_path, is_red) == 0
    assert "collides" in widget("strokes").item(1).text()
    choose(widget("speed"), "4×")
    wait_until(lambda: "Collision" in widget("action").text())
    stopped = slider.value()
    settle(0.2)
    first = bendplan.plan_of(colliding_plan.Job).plan.collisions[0]
    assert slider.value() == stopped and first.message in widget("action").text()
    assert pixels(view, tmp_path, is_red) > 100
    screenshot("animation-collision")
    slider.setValue(stopped - 2)
    assert float(widget("action").text()[9:-1]) == pytest.approx(first.angle - 1, abs=0.6)
    click(widget("forward"))
    click(widget("play"))
    wait_until(lambda: slider.value() > stopped + 20)


def test_a_part_with_no_plan_shows_the_attempt_that_is_blocked():
    plan = bendplan.plan_job(job_of([35, 25, 35], [90, 90]))
    for bend in ("B1", "B2"):
        bendplan.pin_bend(plan.Job, bend, punch="Straight H120")
    assert bendplan.plan_job(plan.Job).Status == "infeasible"
    play(plan)
    step_to("Collision")
    assert "punch" in widget("action").text()


def test_the_section_is_cut_where_the_slider_says(plan, tmp_path, screenshot):
    play(plan, 1)
    view, cut = view_of(plan), widget("cut")
    step_to("Springing back")
    assert not cut.isEnabled()
    choose(widget("view"), "Section")
    screenshot("animation-section")
    assert view.getCameraType() == "Orthographic"
    assert tuple(view.getViewDirection()) == pytest.approx((0, 1, 0), abs=1e-5)
    assert cut.value() == pytest.approx(500, abs=2) and pixels(view, tmp_path, is_sheet) > 30
    search = coin.SoSearchAction()
    search.setType(coin.SoClipPlane.getClassTypeId())
    search.apply(view.getSceneGraph().getChild(0))
    clip = search.getPath().getTail()
    middle = clip.plane.getValue().getDistanceFromOrigin()
    cut.setValue(750)
    assert clip.plane.getValue().getDistanceFromOrigin() == pytest.approx(middle + 20, abs=0.2)
    choose(widget("view"), "back gauge")
    assert not clip.on.getValue()


def test_seeing_through_the_punch_shows_more_of_the_part(plan, tmp_path, screenshot):
    play(plan)
    step_to("Bending")
    hidden = pixels(view_of(plan), tmp_path, lambda red, _, blue: red > blue + 30)
    click(widget("see_through"))
    screenshot("animation-see-through")
    assert pixels(view_of(plan), tmp_path, lambda red, _, blue: red > blue + 30) > 1.2 * hidden


def test_closing_the_document_or_the_view_ends_the_player(plan):
    run_command("Std_ViewCreate")
    play(plan)
    FreeCADGui.getMainWindow().findChild(QtWidgets.QMdiArea).currentSubWindow().close()
    settle(0.2)
    assert not FreeCADGui.Control.activeDialog()
    play(plan)
    FreeCAD.closeDocument(plan.Document.Name)
    settle(0.2)
    assert not FreeCADGui.Control.activeDialog()


def test_a_plan_that_is_out_of_date_is_not_played(plan, dialogs):
    bendplan.set_material(plan.Job, "304")
    dialogs.expect_message()
    select(plan)
    run_command("BendPlan_Play")
    assert "out of date" in dialogs.messages[0] and stages_in(view_of(plan)) == 0


def test_the_panel_saves_a_gif(dialogs, tmp_path):
    image = pytest.importorskip("PIL.Image")
    plan = bendplan.plan_job(job_of([35, 35], [90]))
    play(plan)
    choose(widget("speed"), "4×")
    dialogs.choose_file(tmp_path / "a film.gif")
    click(widget("save"))
    with image.open(tmp_path / "a film.gif") as film:
        assert film.size == (800, 500) and film.n_frames > 10
    assert stages_in(view_of(plan)) == 1


def test_frames_are_numbered_and_never_mixed_with_older_ones(colliding_plan, tmp_path):
    job, options = colliding_plan.Job, {"width": 160, "height": 100, "frame_rate": 2, "speed": 4}
    files = bendplan.export_animation(job, tmp_path / "f.png", view="section", **options)
    assert sorted(tmp_path.iterdir()) == files and files[1].name == "f-0002.png"
    bands = [QtGui.QImage(str(file)).pixelColor(158, 98).getRgb()[:3] for file in files]
    assert not is_red(*bands[0]) and is_red(*bands[-1])
    with pytest.raises(InputError, match="already has frames"):
        bendplan.export_animation(job, tmp_path / "f.png", **options)
    for bad, words in (({"view": "top"}, "one of work"), ({"speed": 0}, "speed must be")):
        with pytest.raises(InputError, match=words):
            bendplan.export_animation(job, tmp_path / "g.gif", **bad)
    with pytest.raises(InputError, match=r"\.gif or \.png"):
        bendplan.export_animation(job, tmp_path / "g.mp4")
    assert sorted(tmp_path.iterdir()) == files and stages_in(view_of(colliding_plan)) == 0
