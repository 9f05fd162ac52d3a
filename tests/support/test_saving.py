"""Overwriting a file keeps what the user set on it, and a refusal loses nothing."""

import os
import stat

import pytest

import truefront
from truefront.support.files import replacing, write_text

needs_modes = pytest.mark.skipif(os.name == "nt", reason="needs file modes")


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@needs_modes
@pytest.mark.parametrize("name", ["front.json", "front.csv", "front.xlsx"])
@pytest.mark.parametrize("wanted", [0o600, 0o666, 0o444])
def test_overwriting_keeps_the_permissions(name, wanted, tmp_path):
    (path := tmp_path / name).touch()
    path.chmod(wanted)
    truefront.write(truefront.front("jahromi2012", solver="cpsat"), path)
    assert mode(path) == wanted and path.stat().st_size


@needs_modes
def test_a_private_file_is_private_while_it_is_written(tmp_path):
    (path := tmp_path / "private").touch(0o600)
    with replacing(path) as temporary:
        assert mode(temporary) == 0o600


def test_a_new_file_has_the_usual_permissions(tmp_path):
    (tmp_path / "usual").touch()
    write_text(tmp_path / "new", "text")
    assert mode(tmp_path / "new") == mode(tmp_path / "usual")


@pytest.mark.skipif(os.name == "nt" or os.geteuid() != 0, reason="only root can give files away")
def test_root_leaves_a_file_with_its_owner(tmp_path):
    (path := tmp_path / "theirs").touch()
    os.chown(path, 1234, 5678)
    write_text(path, "text")
    assert (path.stat().st_uid, path.stat().st_gid) == (1234, 5678)


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_file_that_is_open_as_on_windows_does_not_lose_the_result(
    suffix, cli, monkeypatch, tmp_path
):
    def as_on_windows(source, target, replace=os.replace):
        if os.path.basename(target) == f"front.{suffix}":
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    for name in ("front", "front-2"):
        (tmp_path / f"{name}.{suffix}").write_text("the user's")
    monkeypatch.setattr(os, "replace", as_on_windows)
    outcome = cli("front", "jahromi2012", "--solver", "cpsat", "-o", f"front.{suffix}")
    assert outcome.status == 2 and "complete" in outcome.out
    assert "open in another program" in outcome.err and f"front-3.{suffix}" in outcome.err
    check = truefront.check("jahromi2012", f"front-3.{suffix}")
    assert check.passed and check.indicators["recall"] == 1
    others = [path for path in tmp_path.iterdir() if path.stem != "front-3"]
    assert [path.read_text() for path in others] == ["the user's"] * 2
