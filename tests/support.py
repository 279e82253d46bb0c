"""Running the command as a user does, but in this process."""

import contextlib
import io
import json
import os
import sys
from typing import NamedTuple
from unittest import mock

from compare.cli import main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        def refuse(constant):
            raise AssertionError(f"{constant} in JSON")

        return json.loads(self.out, parse_constant=refuse)


def shellproof(*arguments):
    out, err, code = io.StringIO(), io.StringIO(), 0
    with (
        mock.patch.object(sys, "argv", ["shellproof", *map(str, arguments)]),
        # An unforeseen error must fail the test, not pass as bad input.
        mock.patch.dict(os.environ, SHELLPROOF_DEBUG="1"),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as stop:
            code = stop.code or 0
    return Outcome(code, out.getvalue(), err.getvalue())
