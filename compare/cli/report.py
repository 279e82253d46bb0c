"""``shellproof report``."""

from pathlib import Path
from typing import Annotated

import typer

from compare.cli.common import CaseArgument, MethodsOption, SetOption, UnitsOption, load_case, warn


def command(
    case: CaseArgument,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write into.")],
    methods: MethodsOption = None,
    settings: SetOption = None,
    units: UnitsOption = "SI",
) -> None:
    """Write report.html, pictures, results.json and VTK files."""
    from compare.cli.progress import steps

    with steps() as progress:
        from compare.reporting.case_report import report

        warnings = report(load_case(case, settings, methods), out, units=units, progress=progress)
    print(f"Wrote {out / 'report.html'}")
    warn(warnings)
