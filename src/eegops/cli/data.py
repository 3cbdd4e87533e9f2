"""Commands that bring recordings in."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from eegops.common.environment import project_root, say

Sfreq = Annotated[float | None, Option(help="The sampling rate in Hz, for a table that does not give it.")]
Unit = Annotated[str | None, Option(help="What the stored numbers really are: V, mV, uV or nV.")]
CntBits = Annotated[int | None, Option(help="16 or 32, in place of what a .cnt file's data suggests.")]


def reader_options(sfreq: float | None, unit: str | None, cnt_bits: int | None) -> dict[str, Any]:
    """The reader settings that were given."""
    given = {"sfreq": sfreq, "unit": unit, "cnt_bits": cnt_bits}
    return {name: value for name, value in given.items() if value is not None}


def init(folder: Annotated[Path, Argument(metavar="DIR")]) -> None:
    """Make a new project."""
    from eegops.project.creation import init_project

    init_project(folder)
    say(f"Made {folder}. In it, run `eegops add FOLDER` with your recordings, then `dvc repro`.")


def add(
    folder: Annotated[Path, Argument(help="A folder of recordings; it is copied to recordings/.")],
    name: Annotated[str | None, Option(help="The dataset's name; by default the folder's.")] = None,
    classes: Annotated[str | None, Option(help="Event codes and class names, such as T1=left,T2=right.")] = None,
    duration: Annotated[float | None, Option(help="The length of a trial in seconds.")] = None,
    sfreq: Sfreq = None,
    unit: Unit = None,
    cnt_bits: CntBits = None,
) -> None:
    """Version a folder of recordings and draft its dataset file."""
    from eegops.project.datasets import add_folder

    path = add_folder(project_root(), folder, name, classes, duration, reader_options(sfreq, unit, cnt_bits))
    print(path.read_text(encoding="utf-8"))
    say(f"Check pipelines/datasets/{path.name}, shown above, then run `dvc repro`.")


def inspect(
    file: Path,
    as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
    sfreq: Sfreq = None,
    unit: Unit = None,
    cnt_bits: CntBits = None,
) -> None:
    """Show a recording's channels, rate, events and problems."""
    from eegops.common.settings import parse
    from eegops.datasets.inspection import inspect_path
    from eegops.datasets.spec import Reader

    found = inspect_path(file, parse(Reader, reader_options(sfreq, unit, cnt_bits), "options"))
    if as_json:
        print(json.dumps(found, indent=1))
        return
    for name, facts in found.items() if "channels" not in found else [(str(file), found)]:
        print(name)
        print(f"  channels  {len(facts['channels'])}: {', '.join(facts['channels'])}")
        print(f"  samples   {facts['n_times']} at {facts['sfreq']:g} Hz ({facts['n_times'] / facts['sfreq']:.1f} s)")
        print(f"  SD        {facts['std_uv']:.4g} µV")
        print(f"  events    {', '.join(f'{code} x {count}' for code, count in facts['events'].items()) or 'none'}")
        print("\n".join(f"  problem   {warning}" for warning in facts["warnings"] or ["none"]))
