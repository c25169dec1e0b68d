"""`python -m fcore`"""

from fcore.cli import main

main()
