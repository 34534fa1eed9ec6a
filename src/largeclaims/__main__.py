"""``python -m largeclaims``."""

import sys

from largeclaims._cli import main

if __name__ == "__main__":
    sys.exit(main())
