"""What the gem5 scripts tell detail-run besides statistics: see detail-run(1)."""
import os
import sys
from typing import NoReturn

import _m5.core


def note(folder: str, kind: str, text: str) -> None:
    with open(os.path.join(folder, "notes"), "a") as notes:
        print(kind, text, file=notes)


def note_version(folder: str) -> None:
    note(folder, "simulator", f"gem5 {_m5.core.gem5Version}")


def fail(text: str) -> NoReturn:
    """gem5 aborts, and loses the text, if the status of an exit is no number."""
    print(text, file=sys.stderr)
    sys.exit(1)
