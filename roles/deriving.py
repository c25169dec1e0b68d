"""Decides each derived instance, method by method, and each class for newtypes in general."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from fcore import Diagnostic, Place
from fcore.build import (
    Con,
    Eq,
    Family,
    Forall,
    Proof,
    Role,
    Var,
    apply,
    forall,
    instantiate,
    open_foralls,
    substitute,
    unqualified,
)
from fcore.extend import Class, DerivingRequest, DiagnosticError, Method, Refuted, Related, Undecided, listed
from roles import codes
from roles.auditing import Audit
from roles.coercible import Prover, Unproved
from roles.constraints import givens_of, open_dictionary, peel_context

if TYPE_CHECKING:
    from roles.obstacles import Account, Explainer

_Failed = list[tuple[Method, Unproved]]


class DerivingAudit:
    """Asks the solver to coerce each method, and words the ones that it cannot."""

    def __init__(self, audit: Audit) -> None:
        analysis = audit.analysis
        self._audit, self._program, self._signature = audit, analysis.program, analysis.kernel.signature
        self._prover = Prover(analysis.theory, analysis.options.fuel)

    @cached_property
    def _explainer(self) -> "Explainer":
        from roles.obstacles import Explainer

        return Explainer(self._audit.analysis, self._prover, self._audit.chains)

    def decide(self, request: DerivingRequest) -> Iterator[Diagnostic]:
        try:
            failed, undecided = self._attempt(request)
        except DiagnosticError as error:
            yield error.diagnostic
            return
        if failed:
            yield self._refusal(request, failed)
            return
        class_name = unqualified(request.class_name)
        out_of_fuel = []
        for method, outcome in undecided:
            answer = f"whether `{request.subject}` can derive `{class_name}`"
            noted = [
                each.unknown and self._audit.unknowns.add(each.unknown, answer, request.place)
                for each in outcome.obstacles
            ]
            if not any(noted):
                out_of_fuel.append(method)
        if out_of_fuel:
            yield codes.DERIVING_LIMIT.at(
                request.place,
                f"gave up on whether `{request.subject}` can derive `{class_name}`, "
                f"at method `{unqualified(out_of_fuel[0].name)}`",
                subject=request.subject,
                help=["a family may loop; if none does, allow more steps with `--fuel`"],
            )

    def _attempt(self, request: DerivingRequest) -> tuple[_Failed, list[tuple[Method, Undecided]]]:
        solver = self._prover.solver(request.variables, request.unwrappable)
        failed: _Failed = []
        undecided = []
        outcomes: dict[Eq, Proof | Refuted | Undecided] = {}  # Methods often share a type.
        for method in request.methods:
            variables, goal = request.variables, Eq(Role.R, method.source, method.target)
            if goal not in outcomes:
                outcomes[goal] = self._prover.prove(solver, method.name, variables, goal, request.place)
            outcome = outcomes[goal]
            if not isinstance(outcome, Proof) and not request.infers_context:
                own, goals = self._under_context(method)
                variables += own
                inner = self._prover.solver(variables, request.unwrappable)
                for goal in goals:
                    outcome = self._prover.prove(inner, method.name, variables, goal, request.place)
                    if not isinstance(outcome, Proof):
                        break
            if isinstance(outcome, Refuted):
                failed.append((method, Unproved(goal, outcome, variables, request.unwrappable)))
            elif isinstance(outcome, Undecided):
                undecided.append((method, outcome))
        return failed, undecided

    def _under_context(self, method: Method) -> tuple[tuple[Var, ...], list[Eq]]:
        """A standalone instance coerces what follows a method's context, and passes that context on.

        Whether its classes have instances is the source's question; its equalities are ours.
        """
        binders, target = open_foralls(method.target)
        source = method.source
        for _ in binders:
            source = source.body if isinstance(source, Forall) else source
        (given, target), (wanted, source) = peel_context(target), peel_context(instantiate(source, binders))
        boxed = [each.kind for constraint in wanted for each in open_dictionary(self._signature, constraint)[0]]
        goals = [Eq(Role.R, source, target), *[each for each in boxed if isinstance(each, Eq)]]
        return (*binders, *givens_of(self._signature, given)), goals

    def _account(self, failed: _Failed, context: str) -> "Account":
        method, failure = failed[0]
        account = self._explainer.account(failure, f"method `{unqualified(method.name)}`", context)
        if method.place:
            account.related.insert(0, Related(method.place, f"`{unqualified(method.name)}` is declared here"))
        if len(failed) > 1:
            account.notes.append(f"{_listed([each for each, _ in failed[1:]])} cannot be coerced either")
        return account

    def _refusal(self, request: DerivingRequest, failed: _Failed) -> Diagnostic:
        context = "to the context of a standalone deriving declaration" if request.infers_context else "to the context"
        notes, related, help = self._account(failed, context)
        methods = [method for method, _ in failed]
        movable = methods[0].place is not None and len(methods) < len(request.methods)
        help.append("write this instance out" + (f", or move {_listed(methods)} to another class" if movable else ""))
        return codes.DERIVING_ROLE.at(
            request.place,
            f"`{request.subject}` cannot reuse the `{unqualified(request.class_name)}` instance of "
            f"`{self._program.show_type(request.source)}`: method `{unqualified(methods[0].name)}` cannot be coerced",
            subject=request.subject,
            related=related,
            notes=notes,
            help=help,
            details={"class": unqualified(request.class_name), "methods": [unqualified(each.name) for each in methods]},
        )

    def survey(self, class_: Class) -> Iterator[Diagnostic]:
        """Tries the class on two unknown types, of which all that is known is that they are coercible."""
        declaration = self._signature.types.get(class_.name)
        info = self._program.types.get(class_.name)
        if not (declaration and declaration.place and info and info.listed):
            return
        refusal = f"`{info.name}` cannot be newtype-derived"
        for name, _ in class_.associated:
            family = self._signature.types.get(name)
            if isinstance(family, Family) and family.is_data:
                yield codes.DERIVING_CLASS.at(
                    declaration.place,
                    f"{refusal}: it has the associated data family `{unqualified(name)}`",
                    subject=info.name,
                    related=[Related(family.place, "each instance declares its own")] if family.place else [],
                    help=[f"make `{unqualified(name)}` a type family, or move it to another class"],
                )
                return
        request = self._general_request(class_, declaration.place)
        failed, undecided = self._attempt(request)
        if failed:
            notes, related, help = self._account(failed, "as a superclass")
            methods = [method for method, _ in failed]
            yield codes.DERIVING_CLASS.at(
                declaration.place,
                f"{refusal} in general, because of {_listed(methods)}",
                subject=info.name,
                related=related,
                notes=notes,
                help=[*help, f"move {_listed(methods)} out of the class"],
                details={"methods": [unqualified(method.name) for method in methods]},
            )
            return
        for _, outcome in undecided:
            for obstacle in outcome.obstacles:
                if obstacle.unknown:
                    answer = f"whether `{info.name}` can be newtype-derived"
                    self._audit.unknowns.add(obstacle.unknown, answer, declaration.place)

    def _general_request(self, class_: Class, place: Place) -> DerivingRequest:
        old = class_.params[-1]
        new = Var(f"{old.name}'", old.kind)
        givens = [
            Var("unwrap", Eq(Role.R, new, old)),
            *givens_of(self._signature, [apply(Con(class_.name), class_.params)]),
        ]
        for name, positions in class_.associated:
            # The derived instance of an associated type repeats the one that it is derived from.
            values: dict[Var, Var] = {}
            for param, position in zip(self._signature.types[name].params, positions):
                own = Var(param.name, substitute(param.kind, values))
                values[param] = own if position is None else class_.params[position]
            call = apply(Con(name), values.values())
            if old in call.free:
                binders = [value for value in values.values() if value not in class_.params]
                givens.append(Var("associated", forall(binders, Eq(Role.N, substitute(call, {old: new}), call))))
        methods = [
            Method(name=each.name, source=each.type, target=substitute(each.type, {old: new}), place=each.place)
            for each in class_.methods
        ]
        return DerivingRequest(
            subject=new.name,
            class_name=class_.name,
            source=old,
            target=new,
            variables=(*class_.params, new, *givens),
            methods=tuple(methods),
            infers_context=True,
            unwrappable=class_.unwrappable,
            place=place,
        )


def _listed(methods: Sequence[Method]) -> str:
    return listed([unqualified(method.name) for method in methods])
