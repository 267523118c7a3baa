"""The commands of glid."""

from graduation.terminal.program import Program

_DESCRIPTION = """Graduate series by optimal moving averages, tails included.

Alone, glid runs Lindberg's dialogue of 1984 and writes an FRI or FST file of weights. Type ? at
a prompt to have it explained.

\b
Examples (`glid samples` writes the files):
  glid weights -a 3 -G 2 -z 1 -m 50
  glid smooth sample_data/spencer_1904.csv
  glid verify
"""

_COMMANDS = ("weights", "smooth", "trend", "arima", "moments", "verify")

program = Program(
    "glid",
    _DESCRIPTION,
    "[COMMAND ...]",
    {name: f"glid.commands.{name}.command" for name in _COMMANDS} | {"read": "glid.commands.read"},
)
