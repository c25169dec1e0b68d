"""An instance that reuses another's, by `newtype` or `via`.

Whether its methods can be coerced depends on roles, so that question is handed on, as a `DerivingRequest`.
"""

from collections.abc import Sequence

from fcore.driver.interface import DerivingRequest, Method
from fcore.sources.haskell.codes import declarations as codes
from fcore.sources.haskell.declare.batch import Batch
from fcore.sources.haskell.declare.equations import add_instance, must_terminate, variables_of
from fcore.sources.haskell.declare.instances import family_arguments
from fcore.sources.haskell.declare.needs import Needs
from fcore.sources.haskell.deriving.heads import Asked
from fcore.sources.haskell.deriving.stock import Underivable
from fcore.sources.haskell.infer.solver import ConstraintSolver
from fcore.sources.haskell.infer.variables import zonk_variable
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.symbols.polytypes import sigma_type, split_sigma
from fcore.syntax.binding import substitute
from fcore.syntax.declarations import Equation
from fcore.syntax.types import Type, apply, bare_spine, spine


def add_associated_types(batch: Batch, asked: Asked, source: Type) -> None:
    """Each is what it is for the source. Raises Underivable."""
    args, place, equations = spine(asked.read.head)[1], batch.setting.place(asked.at), {}
    for associated in asked.class_.associated:
        name, (family, values) = associated.family, family_arguments(batch, associated, args)
        if family.is_data:
            raise Underivable(f"the class has an associated data family, `{name.text}`")
        if len(args) - 1 not in associated.class_positions:
            raise Underivable(f"the associated type `{name.text}` does not have the class's last variable")
        last = family.params[associated.class_positions.index(len(args) - 1)]
        if any(last in kind.free for kind in [family.result, *[param.kind for param in family.params]]):
            raise Underivable(f"the associated type `{name.text}` has the class's last variable in a kind")
        left, right = [apply(name.constant, each.values()) for each in (values, {**values, last: source})]
        equations[name] = Equation(variables_of(left, right), left, right, place, must_terminate(batch.unit))
    for name, equation in equations.items():
        add_instance(batch, name, equation)


def _method_types(asked: Asked, source: Type) -> list[tuple[Type, Type]]:
    """Each at the source, and at the target."""
    class_, args = asked.class_, spine(asked.read.head)[1]
    types = list(dict.fromkeys([method.type for method in class_.methods]))
    pairs = dict(zip(types, zip(class_.at((*args[:-1], source), types), class_.at(args, types))))
    return [pairs[method.type] for method in class_.methods]


def method_needs(asked: Asked, source: Type) -> list[Type]:
    """With a written context GHC coerces only what follows a method's own context, which must imply the source's."""
    needs = []
    for reused, made in _method_types(asked, source):
        (others, needed, _), (variables, given, _) = split_sigma(reused), split_sigma(made)
        needed = [substitute(each, dict(zip(others, variables))) for each in needed]
        needs += [sigma_type(variables, given, each) for each in needed if each not in given]
    return needs


def request(batch: Batch, solver: ConstraintSolver, asked: Asked, source: Type, needs: Needs) -> DerivingRequest | None:
    """None if the context has what the request cannot express."""
    assumed = solver.assumptions(needs.scope)
    if gap := batch.symbols.gap_in(*[bare_spine(each)[0] for each in assumed.unclassed()]):
        batch.setting.report_gap(gap, "some derived instances are not checked")
        return None
    if assumed.has_conditional_equality:
        message = "the context has a quantified equality with a class among its premises"
        batch.refuse(codes.UNSUPPORTED, asked.at, asked.subject, message)
        return None
    inside, pairs = needs.inside, zip(asked.class_.methods, _method_types(asked, source))
    methods: Sequence[Method] = [
        *[
            Method(name=each.name.fc, source=inside(one), target=inside(two), place=each.place)
            for each, (one, two) in pairs
        ],
        *[Method(name=wired.COERCIBLE.name, source=each.left, target=each.right) for each in needs.coercions()],
    ]
    return DerivingRequest(
        subject=asked.subject,
        class_name=asked.class_.name.fc,
        source=inside(source),
        target=inside(spine(asked.read.head)[1][-1]),
        variables=(*[zonk_variable(inside(each)) for each in asked.read.variables], *assumed.equations),
        methods=tuple(methods),
        infers_context=asked.infers_context,
        unwrappable=batch.setting.unwrappable,
        place=batch.setting.place(asked.at),
    )
