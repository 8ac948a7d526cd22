"""The tests' generated buildings, and their referee, which shares no code with the package."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "test"))

import referee
from buildings import offices

__all__ = ["offices", "referee"]
