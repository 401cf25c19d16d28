from pathlib import Path

import pytest

import pnbn

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def paper():
    return pnbn.load(ROOT / "examples/paper.pnb")


@pytest.fixture
def coin():
    return pnbn.parse("marked coin\nheads: coin -> won @ 2\ntails: coin -> lost")
