"""Recognises a family that grows for ever, such as `G a = G [a]`, long before it has spent the fuel."""

from collections.abc import Callable

from fcore.kernel import Kernel, KernelError
from fcore.kernel.matching import match
from fcore.syntax.types import App, Type, Var, spine

_DEPTHS = (1, 2, 3, 4)


def looks_endless(kernel: Kernel, call: Type, calls_needed: Callable[[Type], list[Type]]) -> bool:
    """Whether, with variables for all but its top few levels, the call comes to need an instance of itself.

    That instance then needs one too. `calls_needed` gives the first calls that normalising a type rewrites.
    """
    try:
        for depth in _DEPTHS:
            variables: dict[Type, Var] = {}
            general = _generalised(kernel, call, depth, variables)
            head, patterns = spine(general)
            calls = [spine(each) for each in calls_needed(general)]
            instances = [
                args
                for other, args in calls
                if other is head and match(kernel.kinds, list(variables.values()), patterns, args) is not None
            ]
            if len(instances) > 1:  # The first is the call itself.
                return True
    except KernelError:  # A kind that inference has not settled, or that a variable hid.
        pass
    return False


def _generalised(kernel: Kernel, type_: Type, depth: int, variables: dict[Type, Var]) -> Type:
    if not isinstance(type_, App):
        return type_
    if depth > 0:
        return App(type_.head, tuple([_generalised(kernel, arg, depth - 1, variables) for arg in type_.args]))
    return variables.setdefault(type_, Var("a", kernel.kind_of(type_)))
