"""Run the cases, on one thread each side, and write reports/benchmarks.csv."""

import argparse
import logging
import sys
import warnings
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks import training, transforms
from benchmarks.harness import processor
from eegops.common.errors import suggest
from eegops.common.tables import write_csv

CASES = transforms.CASES | training.CASES


def main() -> None:
    """Exit with an error if an output differs from its peer's."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", default=",".join(CASES))
    names = parser.parse_args().cases.split(",")
    if unknown := [name for name in names if name not in CASES]:
        sys.exit(f"There is no case '{unknown[0]}'. {suggest(unknown[0], CASES)}")
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    results = []
    for name in names:
        with TemporaryDirectory() as folder, threadpool_limits(1):
            results += [asdict(result) for result in CASES[name](Path(folder))]
    table = pd.DataFrame(results)
    table.insert(4, "ratio", table["peer_seconds"] / table["ours_seconds"])
    write_csv(Path("reports/benchmarks.csv"), table.drop(columns="tolerance"))
    print(processor())
    print(table.to_string(index=False, float_format="{:.3g}".format))
    if len(wrong := table[~(table["max_error"] <= table["tolerance"])]):
        sys.exit(f"The outputs differ from the peer's in: {', '.join(wrong['case'])}")


if __name__ == "__main__":
    main()
