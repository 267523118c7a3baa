"""The entry point. It loads little, so that the dialogue's first prompt comes at once."""

import os
import sys

from graduation.terminal.guard import run_guarded


def _dispatch() -> None:
    if sys.argv[1:] or "_GLID_COMPLETE" in os.environ:
        from glid.cli import program

        program.run(sys.argv[1:])
    else:
        from glid.legacy.dialogue import run_dialogue

        run_dialogue()


def main() -> None:
    run_guarded(_dispatch)


if __name__ == "__main__":
    main()
