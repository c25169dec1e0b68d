"""What a class constraint implies, read off its dictionary."""

from collections.abc import Sequence

from fcore.build import (
    ARROW,
    FAT_ARROW,
    App,
    Con,
    Data,
    Eq,
    Forall,
    Type,
    Var,
    bare_spine,
    forall,
    open_foralls,
    substitute,
)
from fcore.extend import Signature


def peel_context(type_: Type) -> tuple[list[Type], Type]:
    """`C => D => T` as its class constraints and `T`."""
    context = []
    while isinstance(type_, App) and type_.head is FAT_ARROW:
        context.append(type_.args[0])
        type_ = type_.args[1]
    return context, type_


def under_context(context: Sequence[Type], type_: Type) -> Type:
    for constraint in reversed(context):
        type_ = App(FAT_ARROW, (constraint, type_))
    return type_


def split_context(type_: Type) -> tuple[list[Var], list[Type], Type]:
    """The leading binders, those of coercions too; the class constraints among them; and the rest."""
    variables: list[Var] = []
    context, type_ = peel_context(type_)
    while isinstance(type_, Forall):
        binders, body = open_foralls(type_)
        more, type_ = peel_context(body)
        variables += binders
        context += more
    return variables, context, type_


def arguments_of(type_: Type) -> list[Type]:
    """`A` and `B`, of `A -> B -> C`."""
    found = []
    while isinstance(type_, App) and type_.head is ARROW:
        found.append(type_.args[0])
        type_ = type_.args[1]
    return found


def open_dictionary(signature: Signature, constraint: Type) -> tuple[list[Var], list[Type], list[Type]]:
    """The equalities that it boxes, its superclasses, and its methods' types; none if it is abstract."""
    head, args = bare_spine(constraint)
    declaration = signature.types.get(head.name) if isinstance(head, Con) else None
    if not (isinstance(declaration, Data) and declaration.constructors and len(args) == len(declaration.params)):
        return [], [], []
    equalities, superclasses, rest = split_context(
        substitute(declaration.constructors[0].type, dict(zip(declaration.params, args)))
    )
    return equalities, superclasses, arguments_of(rest)


def with_superclasses(signature: Signature, constraints: Sequence[Type]) -> list[Type]:
    """Each once. A class is not followed through itself, as its superclasses may grow for ever."""
    found: dict[Type, None] = {}
    pending: list[tuple[Type, frozenset[Type]]] = [(each, frozenset()) for each in constraints]
    for constraint, around in pending:
        binders, premises, conclusion = split_context(constraint)
        head = bare_spine(conclusion)[0]
        if constraint not in found and head not in around:
            found[constraint] = None
            for superclass in open_dictionary(signature, conclusion)[1]:
                pending.append((forall(binders, under_context(premises, superclass)), around | {head}))
    return list(found)


def givens_of(signature: Signature, constraints: Sequence[Type]) -> list[Var]:
    """The equalities and schemes among the constraints and their superclasses.

    A quantified constraint counts only if all its premises are equalities.
    """
    givens: list[Var] = []
    for constraint in with_superclasses(signature, constraints):
        binders, premises, conclusion = split_context(constraint)
        boxed = [open_dictionary(signature, premise)[0] for premise in premises]
        if all(len(each) == 1 and isinstance(each[0].kind, Eq) for each in boxed):
            binders += [each[0] for each in boxed]
            givens += [Var("given", forall(binders, each.kind)) for each in open_dictionary(signature, conclusion)[0]]
    return givens
