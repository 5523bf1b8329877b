import pytest

from tests.bwprob.app.user import BEAM, User


@pytest.fixture
def user(tmp_path):
    (folder := tmp_path / "studies").mkdir()
    (folder / "beam.toml").write_text(BEAM, "utf-8")
    found = User(folder)
    yield found
    found.jobs.cancel_all()
