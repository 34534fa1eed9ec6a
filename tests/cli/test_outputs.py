"""No command loses a file: not to a slip of the hand, to a failure or to a signal."""

import json
import os
import shlex
import signal
import stat
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from support import ROOT, run_python

from largeclaims._cli import listing, main, sweep
from largeclaims._plots import canvas, page

pytestmark = pytest.mark.skipif(os.name != "posix", reason="POSIX files and signals")

LISTING = (ROOT / "examples" / "synthetic_claims.csv").read_bytes()
PRICE = "price claims.csv --largest 1 --k 20"
MAXIMA = "maxima claims.csv --layer '5m xs 5m' --base exponential"
SWEEP = "sweep --n 1 --alpha 3 --t 5"
REPORTS = pytest.mark.parametrize("command", [PRICE, MAXIMA], ids=["price", "maxima"])
EVERY_OUTPUT = pytest.mark.parametrize(
    ("command", "name"),
    [
        (f"{PRICE} -o", "out.txt"),
        (f"{PRICE} --plot", "out.png"),
        (f"{MAXIMA} -o", "out.json"),
        (f"{SWEEP} -o", "out.csv"),
        (f"{SWEEP} -o", "out.parquet"),
    ],
    ids=["price", "plot", "maxima", "sweep", "parquet"],
)


@pytest.fixture(autouse=True)
def _beside_a_listing(tmp_path, monkeypatch):
    """With a picture that takes no time."""
    monkeypatch.chdir(tmp_path)
    Path("claims.csv").write_bytes(LISTING)
    monkeypatch.setattr(canvas, "require_matplotlib", lambda: None)
    monkeypatch.setattr(page, "save_page", lambda fit, cover, file, *_: file.write(b"picture"))


def folder():
    return {str(path): path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def run(command):
    return main(shlex.split(command))


@pytest.fixture
def refusal(capsys, monkeypatch):
    """The one line of a command that does no work and changes no file."""

    def call(command):
        before = folder()
        capsys.readouterr()
        with monkeypatch.context() as patch:
            for module, name in (listing, "read"), (listing, "read_maxima"), (sweep, "_chunk"):
                patch.setattr(module, name, lambda *_: pytest.fail("the work was started"))
            assert run(command) == 1
        out, error = capsys.readouterr()
        assert (out, error.count("\n"), folder()) == ("", 1, before)
        return error

    return call


def shell(line):
    script = f'largeclaims() {{ {shlex.quote(sys.executable)} -m largeclaims "$@"; }}; {line}'
    return subprocess.run(["sh", "-c", script], capture_output=True, text=True, timeout=120)


@EVERY_OUTPUT
def test_a_file_is_replaced_through_its_link_and_keeps_its_permissions(command, name):
    Path("old").write_text("old")
    Path("old").chmod(0o640)
    Path(name).symlink_to("old")
    assert run(f"{command} {name}") == 0
    assert Path(name).is_symlink()
    assert Path("old").read_bytes() not in (b"old", b"")
    assert stat.S_IMODE(Path("old").stat().st_mode) == 0o640
    assert folder().keys() == {"claims.csv", "old", name}


@EVERY_OUTPUT
def test_an_output_that_cannot_be_written_is_refused_first(refusal, command, name):
    assert f"folder of absent/{name} does not exist" in refusal(f"{command} absent/{name}")
    assert "does not exist" in refusal(f"{command} absent/../{name}")
    assert f"Not a directory: claims.csv/{name}" in refusal(f"{command} claims.csv/{name}")
    assert "too long" in refusal(f"{command} {'x' * 300}{name}")
    assert "must name a file" in refusal(f"{command} {name}/")
    assert "must" in refusal(f"{command} ''")
    Path(f"folder.{name}").mkdir()
    assert "Is a directory" in refusal(f"{command} folder.{name}")
    Path(f"loop.{name}").symlink_to(f"loop.{name}")
    assert "symbolic links" in refusal(f"{command} loop.{name}")
    Path(name).write_text("signed")
    Path(name).chmod(0o444)
    assert f"{name} is read-only" in refusal(f"{command} {name}")


@EVERY_OUTPUT
def test_a_read_only_folder_is_refused_first(refusal, command, name):
    Path("kept").mkdir(0o555)
    if os.access("kept", os.W_OK):
        pytest.skip("the superuser may write to any folder")
    assert f"folder of kept/{name} is read-only" in refusal(f"{command} kept/{name}")


@EVERY_OUTPUT
def test_a_pipe_gets_what_a_file_would(command, name):
    os.mkfifo(f"pipe.{name}")
    got = []
    reader = threading.Thread(target=lambda: got.append(Path(f"pipe.{name}").read_bytes()))
    reader.daemon = True
    reader.start()
    assert run(f"{command} pipe.{name}") == run(f"{command} {name}") == 0
    reader.join(30)
    assert got == [Path(name).read_bytes()]
    assert Path(f"pipe.{name}").is_fifo()


@EVERY_OUTPUT
def test_an_open_file_is_added_to(refusal, command, name):
    with open("log", "wb", buffering=0) as log, open("claims.csv") as read:
        Path(f"log.{name}").symlink_to(f"/dev/fd/{log.fileno()}")
        log.write(b"before")
        assert run(f"{command} log.{name}") == run(f"{command} {name}") == 0
        log.write(b"after")
        Path(f"read.{name}").symlink_to(f"/dev/fd/{read.fileno()}")
        assert f"read.{name}" in refusal(f"{command} read.{name}")
    assert Path("log").read_bytes() == b"before" + Path(name).read_bytes() + b"after"


@pytest.mark.parametrize("name", ["/dev/stdout", "-", "log.txt"])
def test_a_log_on_standard_output_is_added_to(name):
    Path("log.txt").write_text("yesterday\n")
    assert shell(f"largeclaims {MAXIMA} -o {name} >> log.txt").returncode == 0
    assert Path("log.txt").read_text().startswith("yesterday\n15 yearly maxima")
    assert folder().keys() == {"claims.csv", "log.txt"}


@REPORTS
def test_the_listing_is_refused_under_any_name(refusal, command, monkeypatch):
    os.link("claims.csv", "hard.csv")
    Path("soft.csv").symlink_to("claims.csv")
    for name in "claims.csv", "hard.csv", "soft.csv", Path("claims.csv").resolve():
        assert "being read" in refusal(f"{command} -o {name}")
    with open("claims.csv") as source, open("claims.csv", "a") as end, monkeypatch.context() as new:
        new.setattr(sys, "stdin", source)
        for name in "-", f"/dev/fd/{source.fileno()}":
            assert "being read" in refusal(f"{command.replace('claims.csv', name)} -o claims.csv")
        new.setattr(sys, "stdout", end)
        assert "standard output is the file being read" in refusal(command)


@REPORTS
def test_a_listing_that_comes_through_a_pipe_is_known_by_its_content(command):
    piped = f"cat claims.csv | largeclaims {command.replace('claims.csv', '-')} -o"
    assert "holds the listing being read" in shell(f"{piped} claims.csv").stderr
    assert folder() == {"claims.csv": LISTING}
    Path("other.csv").write_bytes(LISTING.swapcase())
    assert shell(f"{piped} other.csv").returncode == run(f"{command} -o direct.csv") == 0
    assert folder()["other.csv"] == folder()["direct.csv"]


def test_neither_output_may_be_a_source_or_the_other(refusal, monkeypatch):
    Path("tower.toml").write_text("[[cover]]\nquota_share = 0.3")
    Path("tower.svg").symlink_to("tower.toml")
    Path("link.txt").symlink_to("page.png")
    assert "being read" in refusal(f"{PRICE} --programme tower.toml -o tower.toml")
    assert "being read" in refusal(f"{PRICE} --programme tower.toml --plot tower.svg")
    assert "one file" in refusal(f"{PRICE} --plot page.png -o link.txt")
    with open("page.png", "w") as picture, monkeypatch.context() as patch:
        os.link("page.png", "hard.txt")
        assert "one file" in refusal(f"{PRICE} --plot page.png -o hard.txt")
        patch.setattr(sys, "stdout", picture)
        assert "one file" in refusal(f"{PRICE} --plot page.png")


@REPORTS
def test_a_suffix_chooses_the_format_or_is_refused(refusal, command):
    for name in "a.xlsx", "a.HTML", "a.pdf", "a.parquet", "a.tsv", "a.csv.gz":
        assert "end it in .txt, .json or .csv" in refusal(f"{command} -o {name}")
        assert "cannot write" in refusal(f"{command} --csv -o {name}")
    assert "contradicts" in refusal(f"{command} --json -o a.csv")
    assert "contradicts" in refusal(f"{command} --csv -o a.json")
    for rest in "a.JSON", "json.out --json", "a.csv", "csv --csv", "a.2026":
        assert run(f"{command} -o {rest}") == 0
    written = folder()
    assert json.loads(written["a.JSON"]) == json.loads(written["json.out"])
    assert written["a.csv"] == written["csv"] != written["a.2026"]
    assert b"amounts from 'amount'" in written["a.2026"]


def test_the_longest_name_and_a_stale_partial_file_are_no_obstacle():
    stale, longest = Path(f".out.csv.{os.getpid()}.partial"), "x" * 251 + ".csv"
    stale.write_text("another run's")
    assert run(f"{SWEEP} -o out.csv") == run(f"{SWEEP} -o {longest}") == 0
    assert folder().keys() == {"claims.csv", "out.csv", longest, stale.name}
    assert stale.read_text() == "another run's"


def test_a_bad_report_leaves_the_old_picture(refusal):
    Path("page.png").write_text("old")
    for name in "absent/out.txt", "out.xlsx":
        assert name in refusal(f"{PRICE} --plot page.png -o {name}")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a full device")
def test_a_full_disk_leaves_every_old_file(capsys, monkeypatch):
    def fill_the_disk(fit, cover, file, *_):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    Path("page.png").write_text("old")
    before = folder()
    assert run(f"{PRICE} --plot page.png -o /dev/full") == 1
    monkeypatch.setattr(page, "save_page", fill_the_disk)
    assert run(f"{PRICE} --plot page.png -o out.txt") == 1
    full = "largeclaims: No space left on device:"
    assert capsys.readouterr().err == f"{full} /dev/full\n{full} page.png\n"
    done = shell(f"largeclaims {MAXIMA} > /dev/full")
    assert (done.returncode, done.stderr, folder()) == (1, f"{full} standard output\n", before)


def test_a_reader_that_has_gone_costs_no_picture(monkeypatch):
    read, write = os.pipe()
    os.close(read)
    with open(write, "w") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        assert run(f"{PRICE} --plot page.png") == 1
    assert folder() == {"claims.csv": LISTING, "page.png": b"picture"}


def test_closed_streams(refusal, monkeypatch):
    assert shell(f"largeclaims {PRICE} -o out.csv <&- >&- 2>&-").returncode == 0
    assert Path("out.csv").read_text().count("\n") == 2
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        assert "standard output is closed" in refusal(PRICE)


# Each of these runs before the command, and has the process signal itself at one moment.
DEFAULTS = """
import os, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits it ignored
signal.signal(signal.SIGHUP, signal.SIG_DFL)
"""
AT_NUMPY = """
sys.addaudithook(lambda event, args: event == "import" and args[0] == "numpy" and strike())
"""
IN_THE_PICTURE = """
from largeclaims._plots import canvas, page
class Doomed:
    def __del__(self):  # where an exception would be lost
        strike()
canvas.require_matplotlib = lambda: None
page.save_page = lambda fit, cover, file, *_: file.write(b"picture") and Doomed() and None
"""
AT_EACH_RENAMING = """
from largeclaims._plots import canvas, page
canvas.require_matplotlib = lambda: None
page.save_page = lambda fit, cover, file, *_: file.write(b"picture")
sys.addaudithook(lambda event, args: event == "os.rename" and strike())
"""


@pytest.fixture
def signalled(tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    (site / "largeclaims").write_text("from largeclaims._cli import main; raise SystemExit(main())")
    path = os.pathsep.join(filter(None, [str(site), os.environ.get("PYTHONPATH")]))

    def call(name, moment, start="-m largeclaims"):
        strike = f"strike = lambda: signal.raise_signal(signal.{name})"
        (site / "sitecustomize.py").write_text(DEFAULTS + strike + moment)
        command = shlex.split(f"{start.format(site=site)} {PRICE} --plot page.png -o out.txt")
        environment = os.environ | {"PYTHONPATH": path}
        done = subprocess.run([sys.executable, *command], env=environment, capture_output=True)
        return done.returncode, done.stderr.decode()

    Path("page.png").write_text("old")
    return call


@pytest.mark.parametrize("start", ["-m largeclaims", "-umlargeclaims", "{site}/largeclaims"])
def test_ctrl_c_during_start_up_is_one_line(signalled, start):
    assert signalled("SIGINT", AT_NUMPY, start) == (130, "largeclaims: interrupted\n")


@pytest.mark.parametrize(("name", "code"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGHUP", 129)])
def test_a_signal_during_the_picture_leaves_the_old_one(signalled, name, code):
    before = folder()
    status, error = signalled(name, IN_THE_PICTURE)
    assert (status, error.count("\n"), folder()) == (code, 1, before)


def test_a_signal_does_not_part_the_picture_from_its_report(signalled):
    assert signalled("SIGTERM", AT_EACH_RENAMING) == (143, "largeclaims: terminated\n")
    assert folder().keys() == {"claims.csv", "page.png", "out.txt"}
    assert folder()["page.png"] == b"picture"


def test_a_run_under_nohup_goes_on(signalled):
    ignored = "\nsignal.signal(signal.SIGHUP, signal.SIG_IGN)"
    assert signalled("SIGHUP", ignored + IN_THE_PICTURE) == (0, "")
    assert folder()["page.png"] == b"picture"


def test_the_library_leaves_signals_alone():
    Path("user").mkdir()
    Path("user/__init__.py").write_text("import largeclaims")
    Path("user/__main__.py").write_text("import signal; print(signal.getsignal(15).name)")
    assert run_python("import user.__main__").stdout == "SIG_DFL\n"
    command = [sys.executable, "-m", "user", "largeclaims"]
    assert subprocess.check_output(command, text=True) == f"{signal.SIG_DFL.name}\n"
