import os
import pty
import subprocess

from conftest import COARSE, COAX, PROGRAM, barywave


def test_run_prints_the_impedance_beside_the_closed_form(tmp_path):
    done = barywave("run", COAX, "--out", tmp_path, *COARSE, "--threads", 1)
    assert "49.5664 ohm" in done.stdout
    assert "are vacuum" in done.stderr and "perfect conductors" in done.stderr
    assert "\r" not in done.stderr


def test_quiet_keeps_only_warnings(tmp_path):
    done = barywave("run", COAX, "--out", tmp_path, *COARSE, "--quiet", "--set", "solver.steps=150")
    assert done.stderr and all(line.startswith("warning: ") for line in done.stderr.splitlines())


def test_a_terminal_gets_a_bar(tmp_path):
    ours, theirs = pty.openpty()
    command = [PROGRAM, "run", COAX, "--out", tmp_path, *COARSE, "--set", "solver.steps=10000"]
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=theirs, check=True)
    shown = os.read(ours, 65536).decode()
    assert "\rport 'in' [#" in shown and " left" in shown


def test_check_describes_the_case_and_writes_nothing(tmp_path):
    done = barywave("check", COAX, "--out", tmp_path / "out", *COARSE)
    for words in ("prisms", "region 'fill'", "surface 'inner'", "limited by the cell at", "memory", "run time"):
        assert words in done.stdout
    assert not (tmp_path / "out").exists()


def test_exit_statuses(tmp_path):
    assert "check" in barywave("--help").stdout
    assert "Did you mean 'run'" in barywave("rnu", status=2).stderr
    assert "CASE" in barywave("run", status=2).stderr
    assert "no such file" in barywave("run", tmp_path / "absent.toml", status=2).stderr
    (tmp_path / "file").write_text("")
    assert "--out" in barywave("run", COAX, *COARSE, "--out", tmp_path / "file" / "out", status=3).stderr
