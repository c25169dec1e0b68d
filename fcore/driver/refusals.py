"""Words the kernel's refusals."""

from collections.abc import Mapping

from fcore.diagnostics import Diagnostic, Related, codes
from fcore.diagnostics.place import Place
from fcore.kernel import Kernel, KernelError
from fcore.syntax import coercions as co
from fcore.syntax.binding import instantiate
from fcore.syntax.coercions import Coercion
from fcore.syntax.declarations import Declaration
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
    parts = {"in": cause.subject, "needed": cause.needed, "found": cause.found}
    if cause is not error:
        parts |= {"so it cannot prove": error.needed}
    shown = {label: show(part, kernel.signature.calculus) for label, part in parts.items() if part is not None}
    message = f"{cause.rule}: {cause.problem}"
    if "in" in shown:
        message += f": `{shown['in']}`"
    if sides := [f"{label} `{shown[label]}`" for label in ("needed", "found") if label in shown]:
        message += f" ({', '.join(sides)})"
    subject = unqualified(declaration.name) if declaration else None
    return (codes.UNSUPPORTED_INTERNAL if generated else codes.named(error.code)).at(
        place,
        f"internal error: the kernel refused the FC generated for `{subject}`: {message}" if generated else message,
        subject=subject,
        related=[Related(home, f"in `{subject}`")] if home and place and place.line != home.line else (),
        notes=[f"so it cannot prove {shown['so it cannot prove']}"] if "so it cannot prove" in shown else (),
        details={"rule": cause.rule},
    )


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
