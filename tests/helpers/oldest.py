"""Print the requirements of the tests, each held at its floor in pyproject.toml."""

import re
import tomllib
from pathlib import Path

# They test no behaviour, and import-linter would hold Rich above our floor.
LINTERS = "import-linter", "mypy", "ruff"


def pinned(project, requirements):
    for requirement in requirements:
        if own := re.fullmatch(rf"{project['name']}\[(.*)\]", requirement):
            for extra in own[1].split(","):
                yield from pinned(project, project["optional-dependencies"][extra.strip()])
        elif not requirement.startswith(LINTERS):
            yield requirement.replace(">=", "==")


if __name__ == "__main__":
    text = (Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8")
    project = tomllib.loads(text)["project"]
    wanted = [*project["dependencies"], f"{project['name']}[test]"]
    print(*sorted(set(pinned(project, wanted))), sep="\n")
