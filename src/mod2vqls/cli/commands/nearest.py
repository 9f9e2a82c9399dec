"""`mod2vqls nearest`."""

import argparse

from mod2vqls.cli.flags.search import add_search_arguments
from mod2vqls.cli.searching import search


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_search_arguments(parser, quantum="local", weighed="equation (default: 1)")


def run(args: argparse.Namespace) -> int:
    return search("nearest", args)
