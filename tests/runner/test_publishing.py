"""No run loses another's results or mixes with them, whatever goes wrong as they are written."""

import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pandas as pd
import pytest
from runner.viewer import held_names

from nomavlc.notebook import publish as publishing
from nomavlc.replication import study
from nomavlc.runner.cli import main

OUT = Path("out")
FILES = ["data/a.csv", "data/b.csv", "figures/a.pdf", "notebooks/own.ipynb"]
RESULTS = ["a.csv", "b.csv", "a.pdf", "own.ipynb", "own.json"]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    OUT.mkdir()


@pytest.fixture
def held(monkeypatch):
    return held_names(monkeypatch)


def publish(version, *more, run="own", **parameters):
    contents = dict.fromkeys([*FILES, *more], version.encode())
    made_by = {name: {"version": version, **parameters} for name in contents}
    return publishing.publish(OUT, run, contents, made_by)


def results(folder):
    """The text of each file that is not in runs/."""
    contents = publishing.contents_of(folder)
    return {name: each.decode() for name, each in contents.items() if not name.startswith("runs/")}


def whole_sets():
    """The version of each kept set and of the present one, which must each be of one run."""
    versions = []
    kept = sorted(OUT.glob("runs/replaced/own/*"), key=lambda folder: int(folder.name))
    for folder in [*kept, OUT]:
        texts = results(folder)
        notes = texts.pop("parameters.txt", None)
        (version,) = set(texts.values())
        assert notes is None or notes.endswith(f"\nversion = {version!r}\n")
        versions.append((version, len(texts)))
    return versions


def everything():
    """Each folder, and each file with its content and its date."""
    return {
        path: (path.read_bytes(), path.stat().st_mtime_ns) if path.is_file() else None
        for path in OUT.rglob("*")
        if path.name != "lock"
    }


@pytest.mark.parametrize("name", RESULTS)
def test_a_file_that_a_viewer_holds_leaves_everything_old(name, held):
    publish("old")
    (OUT / "data/a.csv").write_bytes(b"my notes")
    before = everything()
    held.add(name)
    with pytest.raises(PermissionError, match=f"{name} cannot be replaced.* Close it"):
        publish("new", "added/c.csv")
    assert everything() == before

    held.clear()
    publish("new", "added/c.csv")
    assert results(OUT) == dict.fromkeys([*FILES, "added/c.csv"], "new")
    assert (OUT / "runs/replaced/own/1/data/a.csv").read_bytes() == b"my notes"


def test_a_held_file_that_does_not_change_is_no_obstacle(held):
    publish("same")
    held.update(RESULTS)
    assert publish("same") is None


def test_each_replaced_set_is_kept_whole_with_its_parameters():
    for version in "first", "second", "second", "third":
        publish(version)
    assert whole_sets() == [("first", 4), ("second", 4), ("third", 4)]


def test_a_run_that_writes_fewer_tables_leaves_none_of_the_earlier_run():
    publish("many", "data/c.csv", "data/d.csv")
    (OUT / "data/mine.csv").write_bytes(b"few")
    publish("few")
    assert whole_sets() == [("many", 6), ("few", 5)]


def test_an_earlier_table_stays_if_the_run_read_it_or_another_notebook_wrote_it():
    publish("first", "data/typed.csv", "data/shared.csv")
    publishing.publish(OUT, "other", {"data/shared.csv": b"other"}, {"data/shared.csv": {}})
    publish("second", users_file="out/data/typed.csv")
    assert results(OUT)["data/typed.csv"] == "first"
    assert results(OUT)["data/shared.csv"] == "other"


def test_a_kept_file_is_never_said_to_come_from_parameters_that_did_not_make_it():
    publish("first", run="other")
    (OUT / "data/a.csv").write_bytes(b"my notes")
    edited, rest = (publish("second") / "parameters.txt").read_text("utf-8").split("\n\n")
    assert edited.startswith("# data/a.csv\n# The parameters are unknown")
    assert rest == f"# {', '.join(FILES[1:])}\nversion = 'first'\n"


def test_runs_that_finish_together_each_keep_a_whole_set():
    start = threading.Barrier(6)

    def finish(number):
        start.wait()
        publish(str(number), *(f"data/{table}.csv" for table in range(5 * number)))

    threads = [threading.Thread(target=finish, args=[number]) for number in range(6)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(whole_sets()) == [(str(number), 4 + 5 * number) for number in range(6)]


# For each step at which the disk changes, a child publishes and is killed at that step.
KILLED_AT_EVERY_STEP = """
import itertools, os, signal, sys
from pathlib import Path
from nomavlc.notebook.publish import publish

def save(out, version, tables):
    contents = {f"data/{table}.csv": version.encode() for table in tables}
    publish(out, "own", contents, {name: {"version": version} for name in contents})

for last_step in itertools.count():
    out = Path(str(last_step))
    save(out, "old", "abc")
    if os.fork() == 0:
        steps = itertools.count()
        def count(event, arguments):
            is_writing = event == "open" and "w" in (arguments[1] or "")
            if is_writing or event in ("os.rename", "os.remove", "os.rmdir"):
                if next(steps) == last_step:
                    os.kill(os.getpid(), signal.SIGKILL)
        sys.addaudithook(count)
        save(out, "new", "bcde")
        os._exit(0)
    if os.wait()[1] == 0:
        break
"""


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs POSIX")
def test_after_a_kill_at_any_step_the_next_run_finds_one_whole_set_and_no_litter():
    subprocess.run([sys.executable, "-c", KILLED_AT_EVERY_STEP], check=True)
    outcomes = set()
    for folder in list(Path().glob("[0-9]*")):
        OUT.rename(f"done{folder}")
        folder.rename(OUT)
        publishing.finish_publishing(OUT)
        outcomes.add(tuple(whole_sets()))
        assert publishing.last_record(OUT, "own").files.keys() == results(OUT).keys()
        assert set(os.listdir(OUT / "runs")) <= {".written", "replaced"}
        assert list(OUT.rglob("*.tmp")) == []
    assert outcomes == {(("old", 3),), (("old", 3), ("new", 4))}


def test_a_move_that_was_stopped_is_finished_by_the_next_command(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    publish("old")
    with monkeypatch.context() as patch:
        patch.setattr("shutil.move", interrupt)
        with pytest.raises(KeyboardInterrupt):
            publish("new")
    monkeypatch.setattr("nomavlc.runner.cli.perform_all", lambda *_: None)
    assert main(["run", "fig02", "--out", "out"]) == 0
    assert whole_sets() == [("old", 4), ("new", 4)]


def test_a_full_disk_leaves_everything_old(monkeypatch):
    write = Path.write_bytes

    def fill_the_disk(path, content):
        if path.name == "a.pdf":
            raise OSError("No space left on device")
        write(path, content)

    publish("old")
    before = everything()
    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(OSError, match="No space"):
        publish("new")
    assert everything() == before


def test_the_highest_number_is_the_latest_even_after_a_folder_was_deleted():
    for name in "9", "10", "my best room":
        (OUT / "runs/replaced/own" / name).mkdir(parents=True)
    publish("old")
    publish("new")
    assert (OUT / "runs/replaced/own/11/data/a.csv").read_bytes() == b"old"


@pytest.mark.skipif(os.name != "posix", reason="Windows lets few users make links")
def test_links_stay_links_and_a_file_keeps_its_permissions():
    Path("thesis").mkdir()
    links = [OUT / "data/a.csv", OUT / "notebooks/own.ipynb"]
    for link in links:
        link.parent.mkdir()
        link.symlink_to(Path("../../thesis", link.name))
    for version in "first", "second":
        publish(version)
        assert all(link.is_symlink() for link in links)
        assert Path("thesis/a.csv").read_bytes() == version.encode()
        assert version.encode() in Path("thesis/own.ipynb").read_bytes()
    Path("thesis/a.csv").chmod(0o600)
    publish("third")
    assert Path("thesis/a.csv").stat().st_mode & 0o777 == 0o600


def test_the_tables_of_the_readings_change_together(held, monkeypatch, capsys, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    table = pd.DataFrame({"value": [1]})
    for name in "judge_all", "all_sizes", "sample":
        monkeypatch.setattr(study, name, lambda *_, **__: table)
    assert main(["readings", "--out", "out"]) == 0
    before = everything()
    table["value"] = 2
    held.add("readings_sizes.csv")
    assert main(["readings", "--out", "out"]) == 2
    assert "readings_sizes.csv cannot be replaced" in capsys.readouterr().err
    assert everything() == before

    held.clear()
    assert main(["readings", "--out", "out"]) == 0
    assert len(list(OUT.glob("runs/replaced/study/1/data/*.csv"))) == 3


def test_a_failure_is_told_even_if_its_notebook_cannot_be_kept(capsys):
    Path("own.py").write_bytes(b"1 / 0")
    (OUT / "runs").touch()
    assert main(["run", "own.py", "--out", "out"]) == 1
    assert "ZeroDivisionError" in capsys.readouterr().err


def test_a_scratch_folder_that_cannot_be_deleted_is_no_failure(held, monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    held.add("executed.ipynb")
    Path("own.py").write_bytes(b"print(1)")
    assert main(["run", "own.py", "--out", "out"]) == 0
    assert (OUT / "notebooks/own.ipynb").exists()
    assert list(tmp_path.glob("*/executed.ipynb"))


@pytest.mark.parametrize("is_a_clone", [False, True])
def test_the_readings_go_where_out_says(is_a_clone, monkeypatch, tmp_path):
    if is_a_clone:
        for name in "Makefile", "notebooks", "nomavlc_core":
            (OUT / name).touch()
    for name in "judge_all", "all_sizes", "sample":
        monkeypatch.setattr(study, name, lambda *_, **__: pd.DataFrame({"value": [1]}))
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(tmp_path))
    assert main(["readings", "--out", "~/out"]) == 0
    assert (OUT / ("data/studies" if is_a_clone else "data") / "readings.csv").exists()
