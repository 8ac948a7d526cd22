import pytest
from hypothesis import given
from hypothesis import strategies as st

from sensor_redeployment import InputError, load_scenario
from sensor_redeployment.formats.numerals import decimal_marks, parse_number
from sensor_redeployment.formats.positions import read_positions

POINTS = [[1.5, 2.25], [-3.0, 1250.5]]


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "starts.csv"
    path.write_bytes(text.encode(encoding))
    return read_positions(path)


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n1.5,2.25\n-3,1250.5",
        "x;y\r\n1,5;2,25\r\n-3;1.250,5\r\n",
        "sep=;\nX;Y;\n1,5;2,25;\n;;\n-3;1 250,5;\n",
        "Y (m)\tX (m)\n2.25\t1.5\n1,250.5\t\u22123\n",
        "X [m]   Y [m]\n  1,5    2,25\n -3   1250,5\n",
        'x,y\n"1,5","2,25"\n-3,"1250,5"\n',
        "Survey of 2 robots, May\n\nx and y in metres\nx_m,y_m\n\n1.5,2.25\n# moved\n-3,1250.5\n",
        "x (cm),y/mm\n150,2250\n-300,1250500\n",
        "x,y\ncm,m\n150,2.25\n-300,1250.5\n",
        "Easting,Northing\n1.5 m,2.25 m\nEasting,Northing\n-3e0,1250.5\n",
        'x,y,note\n1.5,2.25,"by the\n1,2 gate"\n-3,1250.5,5" pipe\n',
        "# x y\n1.5e+00 2.25e+00\n-3.0e+00 1.2505e+03\n",
        "# x and y of the robots\n1.5,2.25\n-3,1250.5\n",
        "x;y\n######;\n1,5;2,25\n## 2 more\n-3;1250,5\n",
        "1.5, 2.25\n-3, 1250.5\n",
        "1,5 2,25\n-3 1250,5\n",
        "Our robots\n1,5;2,25\n-3;1250,5\n",
        "a\t1.5\t2.25\nb\t-3\t1250.5\n",
        "id,start_x,start_y,goal_x,goal_y\na,0,0,1.5,2.25\nb,0,0,-3,1250.5\n",
    ],
)
def test_saved_forms_give_the_clean_result(tmp_path, text):
    assert read(tmp_path, text).columns["positions"] == POINTS


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1251", "cp932"])
def test_encodings_give_the_clean_result(tmp_path, encoding):
    text = "Роботы\r\nx;y\r\n1,5;2,25\r\n-3;1250,5\r\n"
    assert read(tmp_path, text, encoding).columns["positions"] == POINTS


@pytest.mark.parametrize(
    "text, message",
    [
        ("x,y\n1,5,2,25\n", "line 2: 4 values for 2 columns"),
        ("x y energy\n1 2\n", "line 2: 2 values for 3 columns"),
        ("x;y;energy\n1;2;10.000\n", "line 2: energy: '10.000' may be 10 or 10000"),
        ("x\ty\n1,250\t2\n", "line 2: x: '1,250' may be 1.25 or 1250"),
        ("x (mm)\ty (mm)\n1.500\t250\n", "line 2: x: '1.500' may be 1.5 or 1500"),
        ("x\ty\tenergy\n1\t2\t10.000\n", "line 2: energy: '10.000' may be 10 or 10000"),
        ("1,2,3\n4,5,6\n", "line 1: '1,2,3' does not say which columns"),
        ("row,column\n1,2\n", "line 1: 'row,column' is neither a position nor a header"),
        ("1.5,2.x\n1,2\n", "line 1: '1.5,2.x' is neither"),
        ("x,y\n\n1,NaN\n", "line 3: y: 'NaN' is not a finite number"),
        ("x,y\n#REF!,1\n", "line 2: x: '#REF!' is not"),
        ("x,y\n####,1\n2,3\n", "line 2: x: '####' is not"),
        ("x y\n##### 1.5\n2 3\n", "line 2: x: '#####' is not"),
        ("x,y\n1,\n", "line 2: y: the cell is empty"),
        ("x,y,X\n1,2,3\n", "line 1: 'x' and 'X' both name the column x"),
        ("x (px),y (px)\n1,2\n", "line 1: x (px): the unit 'px' is not one of"),
        ("x,y,battery (%)\n1,2,80\n", "the unit '%' is not one of"),
        ("x,y,range\n1,2,-4\n", "line 2: sensing_range: -4.0 must be above 0"),
        ("x,y,mobile\n1,2,maybe\n", "line 2: mobile: 'maybe' is neither"),
        ("id,x,y\na,1,2\nTotal,1,2\n", "line 3: id: 'Total' looks like a summary row"),
        ("lat,lon\n51,7\n", "line 1: longitude and latitude need a GeoJSON field"),
        ("1,2\nx,y\n3,4\n", "line 1: a position above the header"),
        ("x,y\n", "holds no positions"),
        ("", "holds no positions"),
        pytest.param("1,2\n" * 200_100, "past the limit of 200,000 sensors", id="rows"),
    ],
)
def test_ambiguous_and_bad_files_name_the_line(tmp_path, text, message):
    with pytest.raises(InputError) as error:
        read(tmp_path, text)
    assert str(error.value).startswith(str(tmp_path / "starts.csv"))
    assert message in str(error.value)


@pytest.mark.parametrize(("y", "doubted"), [("2.250", True), ("0.250", False)])
def test_metres_between_tabs_get_a_warning_unless_a_number_shows_the_mark(tmp_path, y, doubted):
    found = read(tmp_path, f"x\ty\n1.500\t{y}\n")
    assert found.columns["positions"] == [[1.5, float(y)]]
    assert ["line 2: '1.500'" in warning for warning in found.warnings] == [True] * doubted


@given(st.lists(st.integers(-(10**9), 10**9), min_size=1), st.integers(0, 4), st.booleans())
def test_a_number_is_read_right_or_refused(wholes, decimals, german):
    numbers = [whole / 10**decimals for whole in wholes]
    swap = str.maketrans(".,", ",." if german else ".,")
    texts = [f"{number:,.{decimals}f}".translate(swap) for number in numbers]
    marks = decimal_marks(texts)
    for text, number in zip(texts, numbers, strict=True):
        try:
            assert parse_number(text, marks, "," if german else ".") == number
        except InputError:
            assert not marks


def scenario_with(tmp_path, text):
    (tmp_path / "starts.csv").write_text(text)
    (tmp_path / "site.yaml").write_text(
        "field: {rectangle: [9, 9]}\nsensors:\n  - {positions: starts.csv, energy: 50}\n"
    )
    return load_scenario(tmp_path / "site.yaml")


def test_optional_columns_reach_the_fleet_and_outlive_the_file(tmp_path):
    scenario = scenario_with(
        tmp_path,
        "Mobile;Range;ID;y;x;Energy (kJ);Yaw (deg);enrgy\n"
        "yes;2,5;7;1;2;1,5;180;1\nFALSCH;;post;3;4\n",
    )
    assert "not used: 'enrgy'" in scenario.warnings[0]
    (tmp_path / "starts.csv").unlink()
    for fleet in (scenario.fleet, load_scenario(scenario.document).fleet):
        assert fleet.ids == ("robot_7", "post")
        assert fleet.positions.tolist() == [[2, 1], [4, 3]]
        assert fleet.mobile.tolist() == [True, False]
        assert (fleet.energy.tolist(), fleet.sensing_range.tolist()) == ([1500, 50], [2.5, 9])
        assert fleet.yaw == pytest.approx([3.14159, 0], abs=1e-5)


def test_faults_found_later_still_name_the_files_line(tmp_path):
    with pytest.raises(InputError) as error:
        scenario_with(tmp_path, "id,x,y\nok,1,1\n\nsink,1,1\nfar,99,1\n")
    assert "starts.csv, line 4: the id 'sink' is the name of one of" in str(error.value)
    assert "starts.csv, line 5: (99, 1) is outside the field" in str(error.value)


@pytest.mark.parametrize(
    "column, value, doubt",
    [
        ("yaw", -90, "read as radians"),
        ("Battery", 85, "read as joules"),
        ("yaw", 6.28, None),
        ("yaw (rad)", 90, None),
        ("battery", 8500, None),
    ],
)
def test_numbers_that_suggest_another_unit_are_pointed_out(tmp_path, column, value, doubt):
    warnings = read(tmp_path, f"x,y,{column}\n1,2,{value}\n3,4,\n").warnings
    assert [doubt in warning for warning in warnings] == [True] if doubt else warnings == []
