"""What the gem5 scripts tell detail-run besides statistics: see detail-run(1)."""
import os

import _m5.core


def note(folder: str, kind: str, text: str) -> None:
    with open(os.path.join(folder, "notes"), "a") as notes:
        print(kind, text, file=notes)


def note_version(folder: str) -> None:
    note(folder, "simulator", f"gem5 {_m5.core.gem5Version}")
