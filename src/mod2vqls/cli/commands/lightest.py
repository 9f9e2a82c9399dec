"""`mod2vqls lightest`."""

import argparse

from mod2vqls.cli.flags.search import add_search_arguments
from mod2vqls.cli.searching import search


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_search_arguments(parser, "lightest", weighed="column; inf bars one, -inf requires it")


def run(args: argparse.Namespace) -> int:
    return search("lightest", args, {})
