"""Role validity for `fcr`. Roles are inferred outside the kernel; this only checks them."""

from collections.abc import Iterable

from fcore.kernel.errors import KernelError
from fcore.kernel.kinds import KindChecker
from fcore.syntax.binding import in_order, open_forall
from fcore.syntax.declarations import TypeDeclaration
from fcore.syntax.nodes import Node
from fcore.syntax.types import App, Cast, Con, Eq, Forall, Role, Type, Var


def check_roles(kinds: KindChecker, declaration: TypeDeclaration, bodies: Iterable[Type]) -> None:
    """No use of a parameter, in a kind or in the bodies, may need a finer role than it has."""
    signature = kinds.signature
    roles = signature.roles[declaration.name]
    coarse = {param: role for param, role in zip(declaration.params, roles) if role is not Role.N}
    seen: set[Node] = set()

    def use(part: Node, role: Role) -> None:
        if role is Role.P or coarse.keys().isdisjoint(part.free):
            return
        if role is Role.N:
            raise refuse(in_order(coarse.keys() & part.free)[0], role, part)
        if part in seen:
            return
        seen.add(part)
        if isinstance(part, Var):
            if coarse.get(part) is Role.P:
                raise refuse(part, role, part)
        elif isinstance(part, App):
            # A variable may stand for any constant, so its arguments are nominal.
            declared = signature.roles.get(part.head.name, ()) if isinstance(part.head, Con) else ()
            use(part.head, Role.R)
            for position, arg in enumerate(part.args):
                use(arg, declared[position] if position < len(declared) else Role.N)
        elif isinstance(part, Forall):
            use(part.domain, Role.R if isinstance(part.domain, Eq) else Role.N)
            use(open_forall(part)[1], Role.R)
        elif isinstance(part, Eq):
            for side in (part.left, part.right):
                use(side, part.role)
                # Even at P. With `X k : k`, a phantom `k` in `X k ~P X k` would give `Int ~ Char` by `kind`.
                use(kinds.kind_of(side), Role.N)
        elif isinstance(part, Cast):
            use(part.type, Role.R)
            use(part.coercion, Role.N)

    def refuse(param: Var, needed: Role, part: Node) -> KernelError:
        problem = f"`{param.name}` is declared {coarse[param].word}, but this use of it is {needed.word}"
        return KernelError("role.invalid", "Roles", problem, part)

    for kind in [*[param.kind for param in declaration.params], declaration.result]:
        use(kind, Role.N)
    for body in bodies:
        use(body, Role.R)
