import pytest

from sensor_redeployment.cli.check import print_fleet
from sensor_redeployment.cli.main import main


def check(*changes):
    return main(["check", "chen", *(word for change in changes for word in ("--set", change))])


def test_a_sound_scenario_has_no_warnings(capsys):
    assert check() == 0
    printed = capsys.readouterr().out
    assert "627 mobile" in printed and "Warning" not in printed


@pytest.mark.parametrize(
    "changes, message",
    [
        (["sensors.0.count=50"], "at most 40.5% of it, and it takes about 150, not 50"),
        (["sensors.0.count=140"], "too few sensors to cover the field: it takes about 150"),
        (["sensors.0.count=3"], "takes a chain of 4, and there are 3"),
        (["radio.range=1"], "too few sensors to connect: within radio range"),
        (["sensors=[{positions: [[50, 0]], mobile: false}]"], "no sensor can come within"),
        (["field.resolution=10"], "pixels of 10 m are coarse"),
        (["sensors.0.energy=1"], "all batteries hold 627 J"),
    ],
)
def test_hopeless_fleets_are_warned_of(capsys, changes, message):
    assert check(*changes) == 0
    assert message in capsys.readouterr().out


def test_problems_are_listed_together(capsys):
    assert check("sink=[500, 0]", "radio.range=-1", "sensors.0.enrgy=1") == 2
    assert len(capsys.readouterr().err.splitlines()) == 3


@pytest.mark.parametrize(
    "algorithm, cause",
    [
        ("{name: deed}", "equal sensing ranges"),
        ("{name: cml, round_cost: 2}", "algorithm.round_cost"),
        ("{name: flip_flow, cell_size: 0.001}", "algorithm.cell_size"),
        ("{name: corona_rings, corona_width: 0.001}", "algorithm.corona_width"),
        ("{name: uniform_coronas, corona_width: 0.001}", "algorithm.corona_width"),
        ("{name: geometric_coronas, corona_width: 0.001}", "algorithm.corona_width"),
    ],
)
def test_check_refuses_what_plan_would_in_the_same_words(capsys, tmp_path, algorithm, cause):
    changes = f"algorithm={algorithm}", "sensors=[{count: 2, sensing_range: [8, 9]}]"
    assert check(*changes) == 2
    said = capsys.readouterr().err
    words = [word for change in changes for word in ("--set", change)]
    assert main(["plan", "chen", *words, "--out", str(tmp_path)]) == 2
    assert cause in said and said.replace("check", "plan", 1) == capsys.readouterr().err


def test_seconds_go_with_live(capsys):
    assert main(["check", "chen", "--seconds", "3"]) == 2
    assert "--live" in capsys.readouterr().err


def test_a_fleet_is_printed_robot_by_robot(capsys):
    assert print_fleet({"a": [], "b": ["no pose", "no energy"]}) == 1
    assert capsys.readouterr().out == "a: ok\nb: no pose\nb: no energy\n1 of 2 are ready.\n"
    assert print_fleet({"a": []}) == 0


def site_with(tmp_path, sink):
    path = tmp_path / "yard.yaml"
    path.write_text(
        "field: {rectangle: [20, 10], obstacles: [[[8, 4], [12, 4], [12, 6]]]}\n"
        f"sink: {sink}\nsensors: [{{positions: [[2, 2]], ids: [Tür $1$ <Süd>]}}]\n",
        encoding="utf-8",
    )
    return str(path)


def test_the_figure_shows_the_field_the_sink_and_the_starts(tmp_path, capsys):
    figure = tmp_path / "yard.svg"
    for _ in range(2):  # its own picture may be drawn over
        assert main(["check", site_with(tmp_path, [3, 4]), "--figure", str(figure)]) == 0
    assert "Tür $1$ <Süd> is Tur_1_Sud" in capsys.readouterr().out
    drawn = figure.read_text(encoding="utf-8")
    for text in ("field, 196.0 m²", "obstacle", "sink (3.00, 4.00)", "x (m)", "$1$ &lt;Süd&gt;"):
        assert text in drawn


def test_the_field_is_drawn_even_if_the_sink_is_in_a_wall(tmp_path, capsys):
    figure = tmp_path / "yard.svg"
    assert main(["check", site_with(tmp_path, [11, 4.5]), "--figure", str(figure)]) == 2
    assert "in a wall" in capsys.readouterr().err
    drawn = figure.read_text(encoding="utf-8")
    assert "field, 196.0 m²" in drawn and "sink (" not in drawn


def test_the_figure_replaces_no_other_picture(tmp_path, capsys):
    picture = tmp_path / "map.png"
    picture.write_bytes(b"a scan")
    assert main(["check", site_with(tmp_path, [3, 4]), "--figure", str(picture)]) == 2
    assert "was not drawn by `check`" in capsys.readouterr().err
    assert picture.read_bytes() == b"a scan"
