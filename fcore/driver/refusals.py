"""Words the kernel's refusals."""

from collections.abc import Mapping, Sequence
from typing import Any

from fcore.diagnostics import Diagnostic, Related, codes
from fcore.diagnostics.place import Place
from fcore.kernel import Kernel, KernelError
from fcore.syntax import coercions as co
from fcore.syntax.binding import in_order, instantiate, subnodes, substitute
from fcore.syntax.coercions import Coercion
from fcore.syntax.declarations import Declaration
from fcore.syntax.namesakes import has_constants_alike, renaming_apart
from fcore.syntax.nodes import Node
from fcore.syntax.printer import show
from fcore.syntax.spelling import unqualified
from fcore.syntax.types import App, Eq, Role, Var


def describe(
    error: KernelError,
    kernel: Kernel,
    declaration: Declaration | None = None,
    places: Mapping[object, Place] | None = None,
    generated: bool = False,
) -> Diagnostic:
    """With `generated`, the FC is our own, and so is the fault."""
    places, home = places or {}, declaration.place if declaration else None
    cause = _cause_of_coarseness(kernel, error) or error
    place = places.get((home, cause.subject)) or places.get(error.term) or error.place or home
    named = {"in": cause.subject, "needed": cause.needed, "found": cause.found}
    if cause is not error:
        named |= {"so it cannot prove": error.needed}
    parts = {label: part for label, part in named.items() if isinstance(part, Node)}
    nodes = list(parts.values())
    renaming, qualify = renaming_apart(nodes), has_constants_alike(nodes)

    def write(part: Any) -> str:
        return show(substitute(part, renaming), kernel.signature.calculus, qualify=qualify)

    shown = {label: write(part) for label, part in parts.items()}
    notes = [f"so it cannot prove {shown['so it cannot prove']}"] if "so it cannot prove" in shown else []
    if "needed" in shown and shown["needed"] == shown.get("found"):
        needed, found = _first_difference(parts["needed"], parts["found"])
        notes.append(f"they first differ where `{write(needed)}` is needed and `{write(found)}` is found")
    message = f"{cause.rule}: {cause.problem}"
    if "in" in shown:
        message += f": `{shown['in']}`"
    if sides := [f"{label} `{shown[label]}`" for label in ("needed", "found") if label in shown]:
        message += f" ({', '.join(sides)})"
    subject = unqualified(declaration.name) if declaration else None
    related = [Related(home, f"in `{subject}`")] if home and place and place.line != home.line else []
    return (codes.UNSUPPORTED_INTERNAL if generated else codes.named(error.code)).at(
        place,
        f"internal error: the kernel refused the FC generated for `{subject}`: {message}" if generated else message,
        subject=subject,
        related=[*where_bound(nodes, places, home), *related],
        notes=notes,
        details={"rule": cause.rule},
    )


def where_bound(nodes: Sequence[Node], places: Mapping[object, Place], home: Place | None) -> list[Related]:
    """The binders of the variables in the nodes that share a name, by the names that `renaming_apart` gives them.

    The kernel makes its own variable for a pattern's. These are paired with the patterns of that name in the
    declaration at `home`, if there are just as many.
    """
    if not (renaming := renaming_apart(nodes)):
        return []
    variables = in_order([part for part in subnodes(*nodes) if isinstance(part, Var)])
    in_home = {key[1]: at for key, at in places.items() if isinstance(key, tuple) and key[0] == home}
    found = []
    for name in dict.fromkeys([each.name for each in variables if each in renaming]):
        alike = [each for each in variables if each.name == name]
        binders = {each: places[each] for each in alike if each in places}
        made = [each for each in alike if each not in places]
        patterns = [at for each, at in in_home.items() if isinstance(each, Var) and each.name == name]
        binders |= dict(zip(made, patterns)) if len(made) == len(patterns) else {}
        found += [Related(at, f"`{renaming.get(each, each).name}` is bound here") for each, at in binders.items()]
    return sorted(found)


def _first_difference(one: Node, two: Node) -> tuple[Node, Node]:
    """For types so long that a message cuts both short before they part."""
    while type(one) is type(two) and len(one.children()) == len(two.children()):
        pairs = [pair for pair in zip(one.children(), two.children()) if pair[0] is not pair[1]]
        if not pairs:
            break
        one, two = pairs[0]
    return one, two


def _cause_of_coarseness(kernel: Kernel, error: KernelError) -> KernelError | None:
    """Congruence with too coarse an argument is legal, at P. What the user needs is that argument."""
    if not (error.code == "coercion.role" and isinstance(error.found, Eq) and error.found.role is Role.P):
        return None
    proof: Node | None = error.subject
    while isinstance(proof, Coercion):
        if isinstance(proof, co.ForallCo):
            proof = instantiate(proof.body, (Var(proof.name, proof.domain, proof.role),))
            continue
        parts = [part for part in proof.children() if isinstance(part, Coercion)]
        if isinstance(proof, co.AppCo) and isinstance(left := kernel.coercion(proof).left, App):
            for position, (arg, role) in enumerate(zip(proof.args, kernel.argument_roles(proof, left))):
                found = kernel.coercion(arg)
                if found.role is Role.R and role is Role.N:
                    problem = f"argument {position} of `{show(left.head)}` is nominal, but its equality is not"
                    return KernelError(error.code, "CApp", problem, arg, Eq(role, found.left, found.right), found)
        proof = next((part for part in parts if kernel.coercion(part).role is Role.P), None)
    return None
