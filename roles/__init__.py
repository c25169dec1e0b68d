"""Roles: infer them, explain them, and audit a package's deriving clauses and abstractions.

The names here are the public interface. Every module below is private.
"""

from os import PathLike

import attrs

from fcore import Analysis, Options, check_file
from fcore.extend import question
from roles.results import Explanation, Link, TypeRoles

__all__ = ["Explanation", "Link", "TypeRoles", "audit", "explain", "infer"]


def audit(path: str | PathLike[str], options: Options | None = None) -> Analysis:
    """As `fcore audit`: checks the declarations of a file or a folder of Haskell, and no terms.

    Raises UsageError if the path cannot be read.
    """
    return check_file(path, attrs.evolve(options or Options(), terms=False))


@question
def infer(analysis: Analysis) -> list[TypeRoles]:
    """The roles of each datatype, newtype and class of a program that has been checked or audited."""
    from roles.table import RoleTable

    table = RoleTable(analysis)
    return [table.row(name) for name in table.names()]


@question
def explain(analysis: Analysis, type_name: str) -> list[Explanation]:
    """Why each parameter of the type has its role.

    The name may be qualified, and every type that it fits is explained. Raises UsageError if none does.
    """
    from roles.table import RoleTable, locate

    found = locate([RoleTable(analysis)], type_name)
    return [table.explain((name, position)) for table, name in found for position in table.listed(name)]
