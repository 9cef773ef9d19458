"""`python -m ddeverify`."""

import sys

from ddeverify.cli import main

sys.exit(main())
