"""At which role each argument of an application may change, in each calculus."""

from collections.abc import Sequence

from fcore.kernel import Kernel
from fcore.syntax.builtins import ARROW
from fcore.syntax.types import Con, Role, Type


def argument_roles(kernel: Kernel, head: Type, args: Sequence[Type], role: Role) -> Sequence[Role]:
    """The coarsest equalities between arguments that give an equality at `role` between applications."""
    count = len(args)
    if role is Role.N:
        return (Role.N,) * count
    if kernel.features.roles_in_kinds:
        if head is ARROW:
            return (Role.R,) * count
        kind, roles = kernel.kind_of(head), []
        for arg in args:
            _, allowed, kind = kernel.split_kind(kind, arg, head)
            roles.append(allowed)
        return roles
    declared = kernel.signature.roles.get(head.name, ()) if isinstance(head, Con) else ()
    return declared if len(declared) == count else (declared + (Role.N,) * count)[:count]
