"""The folder of sample files, and the weights that most of them hold."""

from pathlib import Path

INPUTS = Path(__file__).with_name("inputs")
MILL = [[0, 4, 5], [6, 0, 7], [8, 9, 0]]
