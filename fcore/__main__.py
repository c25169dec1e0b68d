"""`python -m fcore`"""

import sys

from fcore.commands.cli import main

if not sys.flags.safe_path:
    del sys.path[0]  # The working folder may be a stranger's, with a `roles` or an `axioms` of its own.
main()
