"""``shellproof check``."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from compare.cli.common import (
    CaseArgument,
    DecimalOption,
    JsonOption,
    SetOption,
    SheetOption,
    UnitsOption,
    load_case,
    pairs,
)
from compare.units.display import Units


def command(
    case: CaseArgument,
    results: Annotated[
        Path, typer.Argument(metavar="RESULTS", help="A CSV or xlsx table, a mesh, or a .frd file.")
    ],
    tolerance: Annotated[
        str, typer.Option(metavar="SHARE", help="Allowed error, as a share of each field's peak.")
    ] = "2%",
    as_json: JsonOption = False,
    against: Annotated[str, typer.Option(metavar="METHOD", help="The reference.")] = "shell",
    names: Annotated[
        list[str] | None,
        typer.Option("--map", metavar="THEIRS=OURS", help="Name a column or field. May repeat."),
    ] = None,
    their_units: Annotated[
        list[str] | None,
        typer.Option(
            "--unit",
            metavar="NAME=UNIT",
            help="The unit of a column or field, or of every length or stress. May repeat.",
        ),
    ] = None,
    up: Annotated[
        str | None, typer.Option(metavar="AXIS", help="Their vertical axis: x, y or z.")
    ] = None,
    sheet: SheetOption = None,
    decimal: DecimalOption = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Draw their points over our curves.")
    ] = None,
    settings: SetOption = None,
    units: UnitsOption = "SI",
) -> None:
    """Judge another program's results."""
    from compare.checking.judging import check
    from compare.output.data import as_json as to_json

    system = Units.named(units)
    options: dict[str, Any] = {"against": against, "up": up, "sheet": sheet, "decimal": decimal}
    options |= {"names": pairs("--map", names), "units": pairs("--unit", their_units)}
    verdict = check(load_case(case, settings), results, tolerance, **options)
    if report:
        from compare.reporting.check_page import write_check_page

        write_check_page(verdict, report, system, results)
    sys.stdout.write(to_json(verdict.to_dict()) if as_json else verdict.summary(system.name) + "\n")
    raise typer.Exit(0 if verdict.passed else 1)
