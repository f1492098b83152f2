"""`python -m lignum`."""

from lignum.cli import main

main()
