import pytest

from sensor_redeployment import plan
from sensor_redeployment.model.progress import listening, now_and_then, report, stage


def test_stages_share_out_their_part_of_the_task():
    heard = []
    with listening(lambda *words: heard.append(words)), stage(0.5, 1.0, "outer"):
        with stage(0.0, 0.5, "inner"):
            report(0.5, "half")
            report(0.1, "again")
        report(1.0, "done")
    report(0.0, "nobody listens")
    assert heard == [(0.5, "outer"), (0.5, "inner"), (0.625, "half"), (0.625, "again"), (1, "done")]


@pytest.mark.parametrize("algorithm", ["max_lifetime", "max_coverage"])
def test_a_plan_reports_ever_more_done(algorithm):
    shares = []
    site = {"field": {"rectangle": [20, 12]}, "sensors": [{"count": 6, "sensing_range": 4}]}
    with listening(lambda done, _: shares.append(done)):
        plan(site, algorithm=algorithm)
    assert shares == sorted(shares) and len(set(shares)) > 10 and 0.9 <= shares[-1] <= 1


def test_a_log_gets_a_line_only_now_and_then():
    lines = []
    now_and_then(lines.append, every=3600)(0.1, "early")
    now_and_then(lines.append, every=0)(0.25, "polishing")
    assert len(lines) == 1 and lines[0].startswith("25% after ") and lines[0].endswith("polishing")
