"""What replaces a private file or folder is private too."""

import os
import stat

import pytest

import chains
from chains.commands.cli.main import run
from chains.engine.output.workspace import Workspace
from mr_jobs.storage.local import drafted
from tests.support import SAMPLE


def mode_of(path):
    return stat.S_IMODE(os.stat(path).st_mode)


@pytest.mark.parametrize("mode", [0o600, 0o444, 0o664])
def test_a_file_keeps_its_mode(tmp_path, mode):
    (file := tmp_path / "degree.csv").touch()
    file.chmod(mode)
    os.utime(file, (0, 0))
    assert run(["degree", str(SAMPLE), "-o", str(file), "--overwrite"]) == 0
    assert mode_of(file) == mode and file.stat().st_size and file.stat().st_mtime


def test_the_draft_of_a_private_file_is_private(tmp_path):
    (tmp_path / "page").touch(0o600)
    with drafted(str(tmp_path / "page")) as draft:
        assert mode_of(draft) == 0o600


def test_a_folder_and_its_files_keep_their_modes(tmp_path, monkeypatch):
    (folder := tmp_path / "out").mkdir(0o700)
    chains.degree(SAMPLE, folder)
    assert mode_of(folder) == 0o700
    for file in folder.iterdir():
        file.chmod(0o600)
    publish, at_work = Workspace.publish, []

    def look_and_publish(workspace):
        at_work.append(mode_of(workspace.destination.workspace))
        publish(workspace)

    monkeypatch.setattr(Workspace, "publish", look_and_publish)
    chains.cascade(
        SAMPLE, folder, start=["1"], directed=False, trials=1, trace=True, overwrite=True
    )
    modes = {(path.is_dir(), mode_of(path)) for path in (folder, *folder.rglob("*"))}
    assert modes == {(True, 0o700), (False, 0o600)} and at_work == [0o700]
