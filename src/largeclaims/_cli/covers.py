"""The arguments that say which covers to price."""

import argparse
from collections.abc import Sequence
from functools import partial
from typing import Any

from largeclaims._model.cover_base import Cover
from largeclaims._quote.names import Programme
from largeclaims._quote.wording import amounts, contracts

_FLAGS = {
    "largest": ("N", "the N largest claims of a year, or a layer of them: '3: 5m xs 2.5m'"),
    "ecomor": ("N", "the N largest in excess of the next one"),
    "layer": ("LAYER", "a layer of every claim, such as '5m xs 2.5m'"),
    "ranked": ("SHARES", "shares of the largest claims, such as 100%%,50%%"),
    "stop_loss": ("LAYER", "a layer of the year's total, such as '20m xs 50m, net'"),
    "quota_share": ("SHARE", "a share of the year's total, such as '30%%, gross'"),
}


class _Programme(argparse.Action):
    """A word after the flag is the listing, if it is no .toml file and no other listing comes."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: str | Sequence[Any] | None,
        option_string: str | None = None,
    ) -> None:
        namespace.programme = True
        if isinstance(values, str):
            if namespace.programme_file is not None:
                parser.error("--programme takes one file: put all the covers in it")
            namespace.programme_file = values
            for action in parser._actions:
                if action.dest == "file":
                    action.required = values.lower().endswith(".toml")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "covers",
        "Give at least one. Each may be repeated, and may have terms after a comma:\n"
        "reinstatements (2@100%, 1 free), aad 1m, aal 30m and a share (60%).",
    )
    for kind, (name, text) in _FLAGS.items():
        group.add_argument(
            f"--{kind.replace('_', '-')}",
            dest="covers",
            action="append",
            type=partial(contracts.written, kind),
            metavar=name,
            help=text,
        )
    group.add_argument(
        "--programme",
        action=_Programme,
        nargs="?",
        metavar="FILE.toml",
        help="also price all the covers together, and their net; a TOML file adds its covers",
    )
    parser.set_defaults(programme=False, programme_file=None)


def read(args: argparse.Namespace) -> tuple[list[Cover], Programme | None]:
    """It also settles which file is the listing, and adds to the doubts."""
    if args.file is None:
        args.file, args.programme_file = args.programme_file, None
    written = args.covers or []
    if args.programme_file is not None:
        from largeclaims._quote.wording import programme_file  # tomllib is slow to import

        with amounts.doubts() as doubts:
            written = programme_file.read(args.programme_file) + written
        args.doubts += doubts
    if not written:
        raise ValueError(
            "give a cover to price: --largest N, --ecomor N, --layer 'L xs A', --ranked SHARES, "
            "--stop-loss 'L xs A', --quota-share SHARE or --programme FILE.toml"
        )
    covers = contracts.placed(written, args.programme)
    return covers, Programme.checked(covers) if args.programme else None
