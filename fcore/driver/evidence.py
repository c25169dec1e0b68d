"""Cuts a self-contained `.fc` program out of a signature."""

from collections import Counter
from collections.abc import Iterable

import attrs

from fcore.kernel.signature import BUILT_IN_TYPES, Signature
from fcore.syntax import terms
from fcore.syntax.builtins import PRIMITIVES
from fcore.syntax.coercions import AxiomCo, Lemma
from fcore.syntax.declarations import Annotation, Axiom, Calculus, Data, Declaration, Definition, Family, Newtype, Proof
from fcore.syntax.listing import ByName, print_program
from fcore.syntax.nodes import Node
from fcore.syntax.spelling import unqualified
from fcore.syntax.terms import Term
from fcore.syntax.types import Con
from fcore.syntax.walking import names_declared, parts_of


def excerpt(signature: Signature, declarations: Iterable[Declaration], comments: ByName | None = None) -> str:
    """The declarations, after all that they need, with names unqualified where that is unambiguous.

    They need not be in the signature themselves. An open family brings only the axioms that are used.
    """
    needed = closure(signature, declarations)
    if signature.calculus is Calculus.FC2:
        needed = [_with_roles(signature, each) for each in needed]
    return print_program(signature.calculus, needed, _short_names(needed), comments)


def closure(signature: Signature, declarations: Iterable[Declaration]) -> list[Declaration]:
    """The given declarations in their order, after the others that they rest on."""
    given = list(dict.fromkeys(declarations))
    known = {key for declaration in given for key in names_declared(declaration)}
    added: list[Declaration] = []
    seen: set[Node | Term] = set()
    pending = [part for declaration in given for part in parts_of(declaration)]
    while pending:
        part = pending.pop()
        if part in seen:
            continue
        seen.add(part)
        if isinstance(part, Node):
            pending += part.children()
        found = _declaration_of(signature, part)
        if found is not None and names_declared(found)[0] not in known:
            known.update(names_declared(found))
            added.append(found)
            pending += parts_of(found)
    order = (Data, Newtype, Family, Axiom, Proof, Definition)
    return sorted(added, key=lambda each: (order.index(type(each)), each.name)) + given


def _declaration_of(signature: Signature, part: Node | Term) -> Declaration | None:
    if isinstance(part, Con):
        return None if part.name in BUILT_IN_TYPES else signature.types.get(part.name)
    if isinstance(part, AxiomCo):
        rules = signature.axioms.get(part.name)
        return rules[0].origin if rules else None
    if isinstance(part, Lemma):
        return signature.proofs.get(part.name)
    if isinstance(part, terms.Global):
        return signature.definitions.get(part.name)
    if isinstance(part, terms.Construct) and part.name in signature.constructors:
        return signature.constructors[part.name][0]
    return None


def _with_roles(signature: Signature, declaration: Declaration) -> Declaration:
    """In fc2 roles are part of kinds, so inferring coarser ones afresh would change the program."""
    if isinstance(declaration, (Data, Newtype)) and declaration.name in signature.roles:
        return attrs.evolve(declaration, annotation=Annotation(signature.roles[declaration.name]))
    return signature.types.get(declaration.name, declaration) if isinstance(declaration, Family) else declaration


def _short_names(declarations: list[Declaration]) -> dict[tuple[str, str], str]:
    keys = [key for declaration in declarations for key in names_declared(declaration)]
    short = {key: unqualified(key[1]) for key in keys}
    # Constructors and definitions look alike in a term.
    claims = Counter([(space.replace("constructor", "definition"), name) for (space, _), name in short.items()])
    claims.update([("type", name) for name in BUILT_IN_TYPES] + [("definition", name) for name in PRIMITIVES])
    return {key: name for key, name in short.items() if claims[key[0].replace("constructor", "definition"), name] == 1}
