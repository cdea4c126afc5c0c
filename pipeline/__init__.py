"""The `deephabits` command: settings, the workspace, and one thin module per stage."""

import sys
from pathlib import Path

from pipeline.cli.main import main
from pipeline.notebook import run

__all__ = ["main", "run"]

# `python -m pipeline.stages.NAME` searches the working folder first, where a user's own model.py
# or data.py would stand in for ours. Python sets argv[0] to "-m" only while it finds that module.
if (
    sys.argv[:1] == ["-m"]
    and sys.path[0] == str(Path.cwd())
    and Path.cwd() != Path(__file__).parents[1]
):
    sys.path.append(sys.path.pop(0))
