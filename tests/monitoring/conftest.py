import pytest

import desorb


@pytest.fixture
def judged(tmp_path):
    def judge(text, **options):
        (tmp_path / "lab.csv").write_text(text, encoding="utf-8")
        return desorb.samples(tmp_path / "lab.csv", **options)

    return judge
