"""What an outside program has printed. It stands in files, so that it can be quoted after a kill too."""

from pathlib import Path

from workbench.errors import printable

# A run's folder has a name that starts so, and holds these two files.
FOLDER_PREFIX = "program-"
OUTPUT = "output"
ERROR_OUTPUT = "error-output"

_QUOTED_BYTES = 600


def quoted_output(folder: Path) -> str:
    """To end a message with: the end of a run's error output, or failing that of its output."""
    for path, name in ((folder / ERROR_OUTPUT, "error output"), (folder / OUTPUT, "output")):
        with path.open("rb") as file:
            file.seek(max(0, path.stat().st_size - _QUOTED_BYTES))
            lines = file.read(_QUOTED_BYTES).decode(errors="replace").splitlines()
        quoted = " | ".join(printable(line.strip()) for line in lines if line.strip())
        if quoted:
            return f"; its {name} ends: {quoted[-_QUOTED_BYTES:]}"
    return "; it printed nothing"


def quoted_output_in(scratch: Path) -> str:
    """That of the program which is running in a sandbox's folder; or nothing, if none is."""
    try:
        return "".join(map(quoted_output, scratch.glob(f"{FOLDER_PREFIX}*")))
    except OSError:
        # It has just ended, or not yet begun.
        return ""
