"""`python -m mod2vqls`."""

import sys

from mod2vqls.cli import script

if __name__ == "__main__":
    sys.exit(script())
