"""The entry point. It loads little, so that the dialogue's first prompt comes at once."""

import os
import sys


def _dispatch() -> None:
    if sys.argv[1:] or "_GLID_COMPLETE" in os.environ:
        from glid.cli import program

        program.run(sys.argv[1:])
    else:
        from glid.legacy.dialogue import run_dialogue

        run_dialogue()


def main() -> None:
    try:
        from graduation.terminal.guard import run_guarded

        run_guarded(_dispatch)
    except KeyboardInterrupt:
        raise SystemExit(130) from None


if __name__ == "__main__":
    main()
