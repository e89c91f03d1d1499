"""The `flowgap` command, and `python -m flowgap`."""

import os

_INTERRUPTED = 130


def main() -> None:
    """After Ctrl-C all is written, so it does not wait for a thread that may still be compiling."""
    try:
        from flowgap.cli import app

        app.main()
    except KeyboardInterrupt:
        os._exit(_INTERRUPTED)
    except SystemExit as end:
        if end.code == _INTERRUPTED:
            os._exit(_INTERRUPTED)
        raise


if __name__ == "__main__":
    main()
