"""`python -m flowgap`, the same as the `flowgap` command."""

from flowgap.cli.app import main

main()
