"""The entry point."""


def _dispatch() -> None:
    # Imported under the guard, so that an early Ctrl-C is as quiet as a late one.
    from minsys.cli import run_command_line

    run_command_line()


def main() -> None:
    try:
        from graduation.terminal.guard import run_guarded

        run_guarded(_dispatch)
    except KeyboardInterrupt:
        raise SystemExit(130) from None


if __name__ == "__main__":
    main()
