"""Reading, saving, and the command."""

import subprocess
import sys

import pytest

import linmod


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "a.html"
    path.write_bytes(b"<meta charset=latin1>\r\n<P>Caf\xe9 tea")
    return path


def test_saving_keeps_the_encoding_and_the_permissions(path):
    path.chmod(0o640)
    page = linmod.open(path)
    assert (page.encoding, page.syntax, page.save()) == ("windows-1252", "html", False)
    page.replace("tea", "茶")
    assert page.save() and path.read_bytes() == b"<meta charset=latin1>\r\n<P>Caf\xe9 &#33590;"
    page.undo()
    assert page.save() and path.read_bytes().endswith(b"tea")
    assert (path.stat().st_mode & 0o777, list(path.parent.iterdir())) == (0o640, [path])


@pytest.mark.parametrize("is_named", [False, True])
def test_the_work_of_another_program_is_not_overwritten(path, is_named):
    page = linmod.open(path)
    page.replace("tea", "jam")
    path.write_text("theirs")
    with pytest.raises(linmod.FileChangedError):
        page.save(path if is_named else None)
    assert path.read_text() == "theirs"


def test_text_that_declares_another_encoding_is_not_saved_as_utf8(path):
    page = linmod.parse("<meta charset=latin1><p>Café")
    with pytest.raises(linmod.Error, match="bytes"):
        page.save(path)


@pytest.mark.parametrize(
    ("read", "error"),
    [
        (lambda: linmod.open("no/such.html"), FileNotFoundError),
        (lambda: linmod.parse(None), TypeError),
        (lambda: linmod.parse("<p>", sintax="html"), TypeError),
        (lambda: linmod.parse("\ud800"), ValueError),
        (lambda: linmod.parse("<p>", syntax="cobol"), linmod.Error),
        (lambda: linmod.parse(b"<p>", encoding="klingon"), linmod.Error),
        (lambda: linmod.parse(b"\x89PNG\r\n\x1a\n\0\0\0"), linmod.Error),
        (lambda: linmod.parse(b"a,b\n1,<p>x\n", name="a.csv"), linmod.Error),
        (lambda: linmod.parse("<b><i><u>", limits=linmod.Limits(depth=2)), linmod.LimitError),
        (lambda: linmod.parse("<p>").save(), linmod.Error),
    ],
)
def test_bad_input_raises(read, error):
    with pytest.raises(error) as caught:
        read()
    assert "--" not in str(caught.value)


@pytest.mark.parametrize(
    ("arguments", "status"),
    [(["--find", "tea"], 0), (["--find", "tea", "--check"], 4), (["--select", "a["], 1), (["--no-such-flag"], 2)],
)
def test_the_command_has_its_exit_statuses(path, arguments, status):
    done = subprocess.run([sys.executable, "-m", "linmod", "show", path, *arguments], capture_output=True)
    assert done.returncode == status
    assert b"tea" in done.stdout if status in (0, 4) else done.stderr
