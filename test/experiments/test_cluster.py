"""Run trials on a real Dask cluster: a scheduler and two worker processes on 127.0.0.1."""

import socket

import pytest
import yaml

from sensor_redeployment.cli.main import main
from sensor_redeployment.experiments import cluster
from sensor_redeployment.experiments.runner import Runner
from sensor_redeployment.experiments.sweep import all_metrics
from sensor_redeployment.model import InputError, RunError
from trial_probes import SMALL, case_of, killed_once


@pytest.fixture(scope="module", autouse=True)
def distributed():
    return pytest.importorskip("distributed", reason="the `cluster` extra is not installed")


@pytest.fixture(scope="module")
def address(distributed):
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as running:
        yield running.scheduler_address


def test_compare_writes_the_same_files_as_a_local_run(address, tmp_path):
    scenario = tmp_path / "small.yaml"
    scenario.write_text(yaml.safe_dump(SMALL))
    command = ["compare", str(scenario), "--algorithms", "eml", "vfa", "--trials", "3"]
    assert main([*command, "--jobs", "1", "--out", str(tmp_path / "here")]) == 0
    assert main([*command, "--scheduler", address, "--out", str(tmp_path / "there")]) == 0
    for name in ("trials.csv", "summary.csv", "compare.html"):
        assert (tmp_path / "here" / name).read_bytes() == (tmp_path / "there" / name).read_bytes()


def test_a_killed_worker_loses_nothing(address, tmp_path):
    [there] = Runner(tmp_path, scheduler=address).run([case_of(killed_once, tmp_path, 8)])
    [here] = Runner(tmp_path).run([case_of(all_metrics, tmp_path, 8)])
    assert (tmp_path / "killed").exists()
    assert there.records == here.records


def test_a_sweep_interrupted_on_the_cluster_resumes_locally(address, tmp_path):
    def interrupt(done, total):
        if done == 2:
            raise KeyboardInterrupt

    cases, progress = [case_of(all_metrics, tmp_path)], []
    with pytest.raises(KeyboardInterrupt):
        Runner(tmp_path, scheduler=address, on_progress=interrupt).run(cases)
    [resumed] = Runner(tmp_path, on_progress=lambda done, _: progress.append(done)).run(cases)
    assert progress == [2, 3, 4]
    assert resumed.records == Runner(tmp_path / "fresh").run(cases)[0].records


def test_a_missing_scheduler_is_one_message(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    cases = [case_of(all_metrics, tmp_path)]
    with socket.socket() as deaf, pytest.raises(RunError, match="no Dask scheduler answers"):
        deaf.bind(("127.0.0.1", 0))
        Runner(tmp_path, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}").run(cases)
    with pytest.raises(InputError, match="tcp://HOST:8786"):
        Runner(tmp_path, scheduler="tpc://127.0.0.1").run(cases)
