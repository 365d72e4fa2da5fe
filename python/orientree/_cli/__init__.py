"""The `orientree` command."""

from __future__ import annotations

import io
import os
import sys
import warnings
from collections.abc import Sequence

import orientree as ot
from orientree._cli import commands
from orientree._cli.arguments import parse
from orientree._cli.commands import BAD_INPUT, INFEASIBLE, INTERRUPTED, OUT_OF_TIME, say


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("always", ot.FileWarning)
        warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
        try:
            options = parse(sys.argv[1:] if argv is None else argv)
            code: int = getattr(commands, options.command)(options)
            sys.stdout.flush()
        except BrokenPipeError:
            # The reader has seen enough. Python would complain again when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        except ot.InfeasibleError as error:
            say(f"infeasible: {error}")
            return INFEASIBLE
        except TimeoutError as error:
            say(f"out of time: {error}")
            return OUT_OF_TIME
        except OSError as error:
            say(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
            return BAD_INPUT
        except (ValueError, TypeError, ImportError, MemoryError) as error:
            say(f"error: {error}")
            return BAD_INPUT
        except KeyboardInterrupt:
            say("interrupted")
            return INTERRUPTED
    return code
