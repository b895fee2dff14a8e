"""`python -m netdesign`."""

import sys

from netdesign.cli.main import main

sys.exit(main())
