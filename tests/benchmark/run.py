"""Measure epilab against its targets. book/performance.md gives the method and the figures."""

import argparse
import os
import platform
import sys
from pathlib import Path


def main():
    # One core for every contestant. NumPy reads this as it loads, so it is imported afterwards.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    sys.path.insert(1, str(Path(__file__).resolve().parents[2]))
    import reading
    import solving

    works = [solving.one_run, solving.many_runs, solving.ten_times, solving.refusals]
    works += [reading.importing, reading.report, reading.memory, reading.lab_sliders]
    works += [reading.book, reading.pages, reading.book_sliders]
    named = {work.__name__.replace("_", "-"): work for work in works}
    parser = argparse.ArgumentParser(
        prog="python course.py bench",
        epilog="\n".join(f"{name:14}{work.__doc__}" for name, work in named.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="*", help="what to measure; the default is everything")
    chosen = parser.parse_args().names or list(named)
    for name in set(chosen) - set(named):
        parser.error(f"there is no {name!r}. The choices are: {', '.join(named)}")

    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores")
    missed = []
    for name in chosen:
        print(f"\n{name}: {named[name].__doc__}", flush=True)
        if not named[name]():
            missed.append(name)
    print(f"\nMissed: {', '.join(missed)}." if missed else "\nEvery target was met.")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
