"""Prints the nodes of a TSPLIB file in order, or with a step."""

import re
import sys
from pathlib import Path

n = int(re.search(r"DIMENSION\s*:\s*(\d+)", Path(sys.argv[1]).read_text())[1])
step = int(sys.argv[2]) if len(sys.argv) > 2 else 1
print(*range(1, n + 1)[::step])
