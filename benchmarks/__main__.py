"""Print the tables of one or more benchmark modules.

python -m benchmarks calibration                 every module of a group, quickly
python -m benchmarks replication.sdf --full      one module, as in the manual
python -m benchmarks speed.peers:peers --full --write    one table, into the manual
"""

import argparse
import importlib
import pkgutil
from collections.abc import Iterator

from . import harness, real_data
from .manual import render, write_into_manual


def modules(target: str) -> Iterator[str]:
    module = importlib.import_module(f"benchmarks.{target}")
    yield module.__name__
    for child in pkgutil.iter_modules(getattr(module, "__path__", [])):
        yield importlib.import_module(f"{module.__name__}.{child.name}").__name__


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("targets", nargs="+")
    parser.add_argument("--full", action="store_true", help="the manual's run counts")
    parser.add_argument("--write", action="store_true", help="update the manual")
    options = parser.parse_args()
    if options.write and not options.full:
        parser.error("the manual holds full runs only: add --full")
    for target in options.targets:
        module, _, only = target.partition(":")
        wanted = set(modules(module))
        tables = [
            table
            for table in harness.TABLES
            if table.build.__module__ in wanted and only in ("", table.name)
        ]
        if not tables:
            parser.error(f"{target} has no table")
        for table in tables:
            if table.needs_data and not real_data.FOLDER.is_dir():
                print(f"## {table.name}\n\nSkipped, {real_data.MISSING}.\n")
                continue
            text = render(table, options.full)
            print(f"## {table.name}\n\n{text}\n", flush=True)
            if options.write:
                write_into_manual(table.name, text)


if __name__ == "__main__":
    main()
