"""Surveys that are drawn here from a known model, which the fit must find again."""

import numpy as np
import pytest
from scipy.stats import norm

from sensor_redeployment import load_scenario
from sensor_redeployment.model import InputError

WALL = [[29.9, 0], [30.1, 0], [30.1, 40], [29.9, 40]]
TRUTH = {"range": 20, "path_loss_exponent": 2.5, "wall_loss": 6, "shadowing": 5, "fading": 2}
NODES = np.random.default_rng(0).uniform(0, [29, 40], (50, 2)).round(1)
NODES[25:, 0] += 31
FIRST, SECOND = np.triu_indices(50, 1)
MARGIN = (
    25 * np.log10(20 / np.hypot(*(NODES[FIRST] - NODES[SECOND]).T))
    - 6 * ((FIRST < 25) != (SECOND < 25))
    + np.random.default_rng(1).normal(0, 5, len(FIRST))
)
DELIVERY = norm.cdf(MARGIN / 2).round(2)
RSSI = [f"{value:.1f}" if value > -94 else "" for value in MARGIN - 90]
BY_NAME = [
    f"n{one},n{other},{rssi},{share:.2f}"
    for one, other, rssi, share in zip(FIRST, SECOND, RSSI, DELIVERY, strict=True)
]


@pytest.fixture
def load(tmp_path):
    def read(lines, encoding="utf-8", **radio):
        (tmp_path / "links.csv").write_text("\n".join(lines), encoding=encoding)
        return load_scenario(
            {
                "field": {"rectangle": [60, 40], "obstacles": [WALL]},
                "sink": [1, 1],
                "sensors": [
                    {"positions": NODES, "ids": [f"n{index}" for index in range(50)]},
                    {"count": 1},
                ],
                "radio": {"survey": tmp_path / "links.csv", **radio},
            }
        )

    return read


def assert_found(scenario, *keys):
    assert set(scenario.survey.fitted) == {"range", "wall_loss", "shadowing", *keys}
    for key in scenario.survey.fitted:
        assert getattr(scenario.radio, key) == pytest.approx(TRUTH[key], rel=0.2), key
    assert scenario.radio.range == pytest.approx(20, rel=0.08)


def test_rssi_and_delivery_give_the_whole_model(load):
    scenario = load(["from,to,rssi,pdr", *BY_NAME])
    assert_found(scenario, "path_loss_exponent", "fading")
    survey = scenario.survey
    assert survey.misjudged < 0.6 * survey.guessed and 3 < survey.rssi_error < 5
    assert survey.expected[-5:] == pytest.approx(survey.measured[-5:], abs=0.06)
    assert not scenario.warnings
    assert load_scenario(scenario.document).radio == scenario.radio  # without the file


@pytest.mark.parametrize("unheard_too", [True, False])
def test_rssi_alone_is_not_biased_by_the_links_that_were_not_heard(load, unheard_too):
    rows = [
        f"{NODES[one, 0]} ; {NODES[one, 1]} ; {NODES[other, 0]} ; {NODES[other, 1]} ; {rssi}"
        for one, other, rssi in zip(FIRST, SECOND, RSSI, strict=True)
        if rssi or unheard_too
    ]
    lines = ["x1;y1;x2;y2;RSSI (dBm)", *(row.replace(".", ",") for row in rows)]
    assert_found(load(lines, sensitivity=-90), "path_loss_exponent")
    assert "rests on a radio.sensitivity of -95" in load(lines).warnings[0]


def test_delivery_alone_takes_its_decibels_from_the_exponent(load):
    rows = [f"n{a}\tn{b}\t{p:.0%}" for a, b, p in zip(FIRST, SECOND, DELIVERY, strict=True)]
    lines = ["Survey of the hall", "", "Node A\tNode B\tDelivery", *rows]
    scenario = load(lines, "utf-16", path_loss_exponent=2.5)
    assert_found(scenario, "fading")
    assert "path_loss_exponent of 2.5" in scenario.warnings[0]


def test_a_perfect_disk_is_fitted_as_one(load):
    near = np.hypot(*(NODES[FIRST] - NODES[SECOND]).T) < 15
    rows = [f"n{a},n{b},{int(p)}" for a, b, p in zip(FIRST, SECOND, near, strict=True)]
    radio = load(["src,dst,prr", *rows]).radio
    assert radio.range == pytest.approx(15, rel=0.02) and radio.shadowing < 0.5


def test_what_is_written_counts_before_the_fit_and_is_pointed_out(load):
    scenario = load(["from,to,rssi,pdr", *BY_NAME[::4]], range=9)
    assert scenario.radio.range == 9 and "radio.range: 9 is used" in scenario.warnings[0]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["1,2,-70"], "begin with a header such as"),
        (["from,to,rssi"], "it holds no links"),
        (["from,to,rssi", "n1,n2,-70"], "measure at least 20"),
        (["from,to,rssi", "n1,n22x,-70"], "line 2: to: 'n22x' is no sink.*did you mean 'n22'"),
        (["from,to,rssi", "sink,robot_50,-70"], "no sensor with a listed position"),
        (["from,to,rssi", "n1,n2,70"], "line 2: rssi: '70' is no RSSI in dBm"),
        (["from,to,rssi", "n1,n2,-70,5"], "decimal commas need ;"),
        (["from,to,pdr", "n1,n2,250"], "no share from 0 to 1"),
        (["from,to,rssi (mW)", "n1,n2,1"], "the unit 'mW'"),
        (["from,to,pdr,prr", "n1,n2,1,1"], "name the same column"),
        (["x1,y1,x2,y2,pdr", "1,1,500,1,1"], r"line 2: \(500, 1\) is outside the field"),
        (["lon1,lat1,lon2,lat2,pdr", "1,1,1,2,1"], "need a GeoJSON field"),
        (["from,to,pdr", *(f"n0,n{n},1" for n in range(1, 30))], "measure up to where links fail"),
        (["from,to,rssi", *(f"n0,n{n},-60" for n in range(1, 30))], "near and far"),
    ],
)
def test_a_bad_survey_is_refused_with_its_cause(load, lines, cause):
    with pytest.raises(InputError, match=f"radio.survey: .*links.csv.*{cause}"):
        load(lines)
