"""The entry point of the `lignum` command."""

import importlib
import io
import logging
import sys

from lignum.commands.shared import app

for _commands in ("growing", "strings", "files", "pictures", "studies"):  # in the help's order
    importlib.import_module(f"lignum.commands.{_commands}")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(
                encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace"
            )
    for notices in map(logging.getLogger, ("lignum", "lignum_core")):
        notices.setLevel(logging.INFO)
        notices.addHandler(logging.StreamHandler())
    asked = [command for command in app.registered_commands if [command.name] == sys.argv[1:2]]
    app.registered_commands = asked or app.registered_commands  # typer builds all that it has
    app(prog_name="lignum")
