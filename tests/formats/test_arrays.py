import json
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import workbench as wb
from tests.formats.samples import INPUTS, MILL
from tests.support import put


def osrm(durations, destinations=(1, 2)):
    sources, targets = (
        [{"name": f"road {k}", "location": [k, k]} for k in ks] for ks in ((1, 2), destinations)
    )
    return json.dumps({"code": "Ok", "durations": durations, "sources": sources, "destinations": targets})


def test_a_bare_matrix_and_an_osrm_table(folder):
    assert wb.read(put("x.json", "[[null, 1], [2, 0]]")).weights.tolist() == [[0, 1], [2, 0]]
    instance = wb.read(put("x.json", osrm([[0, 1.5], [2, 0]])))
    assert instance.weights.tolist() == [[0, 1.5], [2, 0]]
    assert instance.labels == ("road 1", "road 2")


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


def save_npz(**arrays):
    np.savez_compressed("x.npz", **arrays)
    return "x.npz"


def save_mat(**arrays):
    scipy.io.savemat("x.mat", arrays, do_compression=True)
    return "x.mat"


@pytest.mark.slow
@pytest.mark.parametrize("save", [save_npz, save_mat])
def test_named_arrays(folder, save):
    instance = wb.read(save(n=3, km=MILL, points=np.ones((3, 2))))
    assert instance.weights.tolist() == MILL
    assert instance.notes == ("the array 'km' was read, and 'n', 'points' left out",)
    path = save(km=MILL, minutes=np.transpose(MILL))
    with pytest.raises(wb.InputError, match="'km' or 'minutes'; say which with weight"):
        wb.read(path)
    assert wb.read(path, weight="minutes").weights[0, 1] == 6
    with pytest.raises(wb.InputError, match="Did you mean 'minutes'"):
        wb.read(path, weight="minute")


def test_an_array_of_pickles_is_left_alone(folder):
    path = save_npz(km=MILL, trap=np.full((3, 3), Trap()))
    assert wb.read(path).weights.tolist() == MILL
    with pytest.raises(wb.InputError, match="pickles, which are never loaded"):
        wb.read(path, weight="trap")
    assert not Path("sprung").exists()


@pytest.mark.slow
def test_other_mat_files(folder):
    scipy.io.savemat("old.mat", {"km": np.array(MILL, dtype=float)}, format="4")
    octave = put(
        "text.mat", "# Created by Octave\n# name: km\n# rows: 3\n# columns: 3\n 0 4 5\n 6 0 7\n 8 9 0\n"
    )
    assert wb.read("old.mat").weights.tolist() == wb.read(octave).weights.tolist() == MILL
    with pytest.raises(wb.InputError, match=r"'km' has the shape \(3, 3\) and holds sparse"):
        wb.read(save_mat(km=scipy.sparse.csc_array(np.array(MILL, dtype=float))))
    Path("new.mat").write_bytes(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    with pytest.raises(wb.InputError, match="-v7"):
        wb.read("new.mat")


@pytest.mark.slow
def test_a_damaged_mat_file_does_not_crash_python(folder):
    data = bytearray((INPUTS / "second/one-matrix.mat").read_bytes())
    # The last 128 bytes are the weights, and the eight before them say of which type.
    data[-136] = 255
    Path("x.mat").write_bytes(data)
    with pytest.raises(wb.InputError, match="damaged"):
        wb.read("x.mat")


def test_valhalla(folder):
    path = INPUTS / "second/valhalla.json"
    kilometres = wb.read(path, weight="distance").weights
    assert np.array_equal(60 * kilometres, wb.read(path).weights)

    places = [{"lat": 50, "lon": 8 + node} for node in range(3)]
    concise = {"sources_to_targets": {"durations": MILL}, "sources": places, "targets": places}
    instance = wb.read(put("x.json", json.dumps(concise)), weight="time")
    assert instance.weights.tolist() == MILL
    assert instance.coordinates[2].tolist() == [10, 50]

    verbose = json.loads(path.read_text())
    verbose["sources_to_targets"][1].reverse()
    assert np.array_equal(wb.read(put("x.json", json.dumps(verbose)), weight="distances").weights, kilometres)
    verbose["sources_to_targets"][2][1]["time"] = None
    for data, message in (
        (verbose, "row 2, column 1.*missing"),
        (concise | {"targets": places[::-1]}, "not the same places"),
        ({"error_code": 154, "error": "Path distance exceeds the limit"}, "Path distance exceeds"),
    ):
        with pytest.raises(wb.InputError, match=message):
            wb.read(put("x.json", json.dumps(data)))
