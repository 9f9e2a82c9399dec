"""The flags that `lightest` and `nearest` share."""

import argparse

from mod2vqls.cli.flags.device import add_device_arguments
from mod2vqls.cli.flags.input import add_input_arguments
from mod2vqls.cli.flags.method import add_simplify_argument
from mod2vqls.cli.flags.workers import add_worker_arguments
from mod2vqls.methods.catalogue import SEARCHES


def add_search_arguments(parser: argparse.ArgumentParser, question: str, *, weighed: str) -> None:
    """`weighed` is what has a weight."""
    add_input_arguments(parser)
    add = parser.add_argument_group("answer").add_argument
    add("--weights", metavar="FILE", help=f"a number for each {weighed}")
    add("--prove", action="store_true", help="classical: work at proving the answer best")
    add("--seconds", type=float, metavar="S", help="stop after so long, with the best so far")
    add("--json", action="store_true", help="print one JSON object")
    add("--plot", metavar="PNG", help="draw the answer, and a quantum search's weights or shots")
    group = parser.add_argument_group("method")
    add = group.add_argument
    add("--method", metavar="M", help=", ".join(["classical (the default)", *SEARCHES[question]]))
    add("--seed", type=int, metavar="S", help="replay a run")
    add("--shots", type=int, metavar="N", help="shots for each execution")
    add_simplify_argument(group)
    add(
        "--circuit",
        metavar="OUT",
        help="write the circuit that measured the answer: .qasm, .qasm3, .qpy, .png or .svg",
    )
    add("--sent", action="store_true", help="with --circuit: the last circuit, as it was sent")
    add(
        "--dry-run", action="store_true", help="show the circuits' size and the budget; send no job"
    )
    add_device_arguments(parser)
    add_worker_arguments(parser)
