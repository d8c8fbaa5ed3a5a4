import json
from pathlib import Path

import numpy as np
import pytest

import workbench as wb
from tests.support import put


def osrm(durations, destinations=(1, 2)):
    sources, targets = (
        [{"name": f"road {k}", "location": [k, k]} for k in ks] for ks in ((1, 2), destinations)
    )
    return json.dumps({"code": "Ok", "durations": durations, "sources": sources, "destinations": targets})


def test_a_bare_matrix_and_an_osrm_table(folder):
    assert wb.read(put("x.json", "[[null, 1], [2, 0]]")).weights.tolist() == [[0, 1], [2, 0]]
    instance = wb.read(put("x.json", osrm([[0, 1.5], [2, 0]])))
    assert (instance.weights.tolist(), instance.labels) == ([[0, 1.5], [2, 0]], ("road 1", "road 2"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (osrm([[0, None], [2, 0]]), "'road 1' to 'road 2'.*missing"),
        (osrm([[0, 1], [2, 0]], destinations=(2, 1)), "not the same places"),
        ('{"code": "NoTable", "message": "no route"}', "no route"),
        ("[[0, true], [2, 0]]", "row 0, column 1"),
        ("[[0, 1],\n [2, 0]", "line 2"),
        ('{"distance": 1}', "durations"),
    ],
)
def test_json_errors(folder, text, message):
    with pytest.raises(ValueError, match=message):
        wb.read(put("x.json", text))


class Trap:
    def __reduce__(self):
        return Path.touch, (Path("sprung"),)


def test_a_pickle_is_never_loaded(folder):
    np.save("x.npy", np.array([[Trap()]]), allow_pickle=True)
    with pytest.raises(ValueError, match="pickles"):
        wb.read("x.npy")
    assert not Path("sprung").exists()


def test_a_header_that_promises_terabytes_is_refused(folder):
    with open("x.npy", "wb") as file:
        np.lib.format.write_array_header_1_0(
            file, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
        )
    with pytest.raises(ValueError, match=r"x\.npy"):
        wb.read("x.npy")
