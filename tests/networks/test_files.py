"""EPANET files as utilities have them."""

import os
import signal
import subprocess
import sys
import time

import pytest

import desorb
from benchmarks.network import library
from desorb.networks import engine
from tests.helpers import found, refusal
from tests.networks.drawn import ONE_TANK, thms, town

IN_FEET = (
    ONE_TANK.replace("LPS", "GPM")
    .replace("10\n", "158.503\n")
    .replace("20 4.32 0 10 22.56758", "65 14.17323 0 30 74.04062")
    .replace(" 200 ", " 8 ")
)


def rated(tmp_path, content, **settings):
    (tmp_path / "net.inp").write_bytes(content if isinstance(content, bytes) else content.encode())
    return desorb.run(
        town(tmp_path / "net.inp", {"flow": "10 L/s"}, **{"days": 14, "quality_step": "10 min", **settings})
    )


@pytest.mark.parametrize(
    ("text", "name", "encoding"),
    [
        (IN_FEET.replace("\n", "\r").lower(), "tap", "ascii"),
        (ONE_TANK.replace("\n", " ;é\r\n"), "Château_d’eau_près_de_l’église_é", "cp1252"),
        (ONE_TANK.replace(" ", "\t"), "蛇口", "utf-16"),
        (ONE_TANK.replace("Tap", '"Tap"'), "Main Street", "ascii"),
        (ONE_TANK, "Потребитель", "cp1251"),
    ],
)
def test_units_code_pages_and_line_ends_give_the_same_water(tmp_path, text, name, encoding):
    content = text.replace("Tap", name).encode(encoding)
    result = rated(tmp_path, content, encoding=encoding if encoding == "cp1251" else None)
    assert thms(result)[name] == pytest.approx(75, abs=0.3) and not found(result, "flow_differs_from_model")
    assert [tank["volume_m3"] for tank in result["units"]["town"]["tanks"].values()] == pytest.approx([1728], rel=1e-3)
    assert "no coordinates" in result._repr_html_()
    assert encoding != "cp1251" or found(rated(tmp_path, content), "unknown_code_page")


def test_the_file_is_left_alone_and_its_paths_are_not_followed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = f'{ONE_TANK} "Hydraulics" Save {tmp_path}/flows\nMap {tmp_path}/map\n[REPORT]\nFile {tmp_path}/report\n'
    text += "[REACTIONS]\nGlobal Bulk -5\n[QUALITY]\nT 500\n[SOURCES]\nWell CONCEN 3\n"
    result = rated(tmp_path, text)
    assert thms(result)["Tap"] == pytest.approx(75, abs=0.3)
    assert os.listdir(tmp_path) == ["net.inp"] and (tmp_path / "net.inp").read_text() == text


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("T Tap", "T Tip", "line 8: EPANET says: Error 203: undefined node Tip"),
        ("Tap 0 10", "Tap 0 ten", "line 3: EPANET says: Error 202"),
        ("Tap 0 10", "Tap 0 10\nLost 0 1", "line 4: EPANET says: Error 234"),
        ("4.32 0 10", "14 0 10", "line 5: EPANET says: Error 225"),
        ("[PIPES]", "[PIPE]", "line 6: EPANET has no section '[PIPE]'. Did you mean 'PIPES'?"),
        ("In Well T 1 200 120", "In Well T 1", "line 7: 'In Well T 1' has 4 values, and a line of [PIPES] needs 6"),
        ("[JUNCTIONS]", "a,b", "must have 1 to 50,000 junctions"),
        ("Well 0 -10", "\x00\x01\x02", "is not an EPANET .inp file"),
        ("Well 0 -10", "Well 0 0", "no water enters it"),
    ],
)
def test_a_broken_file_is_refused_at_its_line(tmp_path, old, new, words):
    assert words in refusal(rated, tmp_path, ONE_TANK.replace(old, new))


def test_negative_pressure_and_an_unmixed_tank_are_named(tmp_path):
    text = ONE_TANK.replace("Tap 0", "Tap 90") + "[MIXING]\nT FIFO\n"
    result = rated(tmp_path, text)
    assert thms(result)["Tap"] == pytest.approx(120 - 90 / 2.71828, abs=0.3) and "negative pressures" in repr(result)
    aerated = rated(tmp_path, text, tanks={"T": {"stripping_rate": "0.5 1/d"}})
    assert thms(aerated)["Tap"] == pytest.approx(37.5, abs=0.3) and found(aerated, "tank_taken_as_mixed")
    unneeded = rated(tmp_path, text, tanks={"T": {"type": "spray_tank", "optional": True}}, limits={"TTHM": "90 ug/L"})
    assert thms(unneeded) == pytest.approx(thms(result)) and unneeded["cost"]["capital"] == 0


def test_a_duration_of_zero_and_tanks_that_never_turn_over():
    result = desorb.run(town(library("ky4"), days=14, quality_step="1 h"))
    assert found(result, "stale_tanks", tanks=["T-1", "T-2"]) and thms(result, "tanks")["T-1"] == pytest.approx(
        120, abs=1.5
    )


def test_a_missing_engine_is_named_with_its_remedy(tmp_path, monkeypatch):
    monkeypatch.setattr(engine, "find_spec", lambda name: None)
    assert 'pip install ".[network]"' in refusal(rated, tmp_path, ONE_TANK)


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_ctrl_c_stops_the_engine_and_leaves_nothing(tmp_path):
    script = f"import desorb; desorb.run({town(library('Net6'), days=366)!r})"
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", script], env=environment, stderr=subprocess.PIPE, text=True) as run:
        while run.poll() is None and not any(each.stat().st_size for each in tmp_path.glob("*/ticks*")):
            time.sleep(0.05)
        run.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in run.communicate()[1]
    assert not os.listdir(tmp_path)
