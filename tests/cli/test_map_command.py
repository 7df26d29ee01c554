import pytest
from PIL import Image

from dronegis import simulate
from dronegis.cli import main
from tests.builders import square


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return simulate(square(demand__orders=3)).save(tmp_path_factory.mktemp("map") / "run")


@pytest.fixture(autouse=True)
def quick(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("dronegis.viz.pictures.animation.FRAMES", 3)
    monkeypatch.setattr("dronegis.viz.pictures.still._DPI", 40)


def test_pictures_replace_earlier_ones_and_leave_the_html_map_alone(folder, capsys):
    before = (folder / "map.html").read_bytes()
    for _ in range(2):
        assert main(["map", str(folder), "--png", "new/a.png", "--gif", "a.GIF"]) == 0
    with Image.open("new/a.png") as picture, Image.open("a.GIF") as animation:
        assert (picture.format, animation.format, animation.n_frames) == ("PNG", "GIF", 3)
    assert "Animation: a.GIF" in capsys.readouterr().out
    assert (folder / "map.html").read_bytes() == before


def test_the_map_has_tiles_only_if_asked(folder, tmp_path):
    assert main(["map", str(folder), "--out", "a.html", "--tiles", "http://127.0.0.1/{z}/{x}/{y}.png"]) == 0
    assert "L.tileLayer(" in (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "L.tileLayer(" not in (folder / "map.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--png mine.png", "dronegis did not draw it"),
        ("--png a.png --gif a.jpg", "must end in .gif"),
        ("--view noise", "no effect without --png"),
        ("--png a.png --view risk", "no risk view"),
        ("--gif a.gif --day 0", "no vehicle works on day 0"),
        ("--png mine.png/a.png", "cannot write"),
    ],
)
def test_a_bad_option_is_named_and_nothing_is_written(folder, tmp_path, capsys, options, message):
    (tmp_path / "mine.png").write_text("mine")
    assert main(["map", str(folder), *options.split()]) != 0
    assert message in capsys.readouterr().err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("mine.png", "mine")]
