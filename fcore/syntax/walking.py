"""What a declaration or a term is made of."""

from collections.abc import Iterator

from fcore.syntax import terms
from fcore.syntax.declarations import Axiom, Data, Declaration, Definition, Equation, Newtype, Proof
from fcore.syntax.nodes import Node
from fcore.syntax.terms import Term


def parts_of(declaration: Declaration) -> Iterator[Node | Term]:
    """Its types and coercions, and the constants that its terms name."""
    if isinstance(declaration, Definition):
        yield declaration.type
        if declaration.body is not None:
            yield from leaves_of(declaration.body)
    elif isinstance(declaration, Proof):
        yield from [binder.kind for binder in declaration.binders]
        yield from (declaration.claim, declaration.body)
    elif isinstance(declaration, Axiom):
        yield from _parts_of_equation(declaration.equation)
    else:
        yield from [param.kind for param in declaration.params]
        yield declaration.result
        if isinstance(declaration, Data):
            yield from [constructor.type for constructor in declaration.constructors or ()]
        elif isinstance(declaration, Newtype):
            yield declaration.body
        else:
            for equation in declaration.equations:
                yield from _parts_of_equation(equation)


def _parts_of_equation(equation: Equation) -> list[Node]:
    return [*[variable.kind for variable in equation.variables], equation.left, equation.right]


def leaves_of(root: Term) -> Iterator[Node | Term]:
    """The types, coercions, `Global`s and `Construct`s of a term, from left to right."""
    pending: list[Node | Term] = [root]
    while pending:
        part = pending.pop()
        if isinstance(part, terms.Apply):
            pending += (part.argument, part.function)
        elif isinstance(part, (Node, terms.Global, terms.Construct)):
            yield part
        elif isinstance(part, terms.Lam):
            pending += (part.body, part.type)
        elif isinstance(part, terms.TyLam):
            pending += (part.body, part.variable.kind)
        elif isinstance(part, terms.CastTerm):
            pending += (part.coercion, part.term)
        elif isinstance(part, (terms.Let, terms.LetRec)):
            pending.append(part.body)
            for binding in reversed(part.bindings if isinstance(part, terms.LetRec) else (part.binding,)):
                pending += (binding.value, binding.type)
        elif isinstance(part, terms.Case):
            for branch in reversed(part.branches):
                pending += (branch.body, branch.pattern) if branch.pattern else (branch.body,)
            pending += (part.result, part.scrutinee)


def names_declared(declaration: Declaration) -> list[tuple[str, str]]:
    """Each with its name space: "type", "constructor", "definition" or "proof"."""
    if isinstance(declaration, Definition):
        return [("definition", declaration.name)]
    if isinstance(declaration, (Proof, Axiom)):
        return [("proof", declaration.name)]
    if isinstance(declaration, Data):
        return [("type", declaration.name), *[("constructor", each.name) for each in declaration.constructors or ()]]
    return [("type", declaration.name)] + ([("proof", declaration.axiom)] if declaration.axiom is not None else [])
