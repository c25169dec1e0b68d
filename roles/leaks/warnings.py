"""Turns the signals into warnings, each with its coercion, its client and its annotation."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fcore import Analysis, Diagnostic
from fcore.build import AppCo, Coercion, Con, Data, Eq, Hyp, Newtype, Phantom, Proof, Refl, Role, Var, apply
from fcore.extend import Conversion, Interface, Related, Remedies, listed
from roles.leaks.signals import Signal, TypeAudit
from roles.leaks.surface import Surface


class Leak(NamedTuple):
    declaration: Data | Newtype
    module: str
    signals: list[Signal]
    roles: tuple[Role | None, ...]
    """Those that would mend it. An unknown role is left open."""
    is_opened: bool


def find_leaks(analysis: Analysis, interface: Interface, candidates: Sequence[Data | Newtype]) -> Iterator[Leak]:
    signature = analysis.kernel.signature
    surface = Surface(analysis, interface)
    for done, declaration in enumerate(candidates):
        name, module = declaration.name, surface.home(declaration.name)
        if done % 20 == 0:
            analysis.options.progress("seeking leaks", done, len(candidates))
        if module is None:
            continue
        signals = TypeAudit(analysis, surface, declaration).signals(analysis.program.types[name].listed)
        if signals and not surface.remedies.is_silenced(name):
            pairs = zip(signature.roles[name], analysis.inferred.hopeful[name])
            roles = [role if role is hopeful else None for role, hopeful in pairs]
            for signal in signals:
                roles[signal.position] = signal.role
            yield Leak(declaration, module, signals, tuple(roles), surface.is_opened(name))


def warn_of_leaks(
    analysis: Analysis, interface: Interface, candidates: Sequence[Data | Newtype]
) -> Iterator[Diagnostic]:
    for leak in find_leaks(analysis, interface, candidates):
        yield _warning(analysis, interface.remedies(), leak)


def _warning(analysis: Analysis, remedies: Remedies, leak: Leak) -> Diagnostic:
    declaration, signals, signature = leak.declaration, leak.signals, analysis.kernel.signature
    name, roles = analysis.program.types[declaration.name].name, signature.roles[declaration.name]
    positions = tuple([signal.position for signal in signals])
    annotation = remedies.annotation(declaration.name, leak.roles)
    client = remedies.client(Conversion(declaration.name, leak.module, positions))
    written = declaration.annotation and declaration.annotation.place
    related = [Related(written, "the annotation allows it")] if written else []
    notes, parameters = [], [declaration.params[position].name for position in positions]
    for signal in signals:
        parameter = f"`{declaration.params[signal.position].name}`"
        notes.append(f"{parameter} is {roles[signal.position].word}, but {signal.reason}")
        if signal.witness and signal.witness.place:
            related.append(Related(signal.witness.place, f"this relies on {parameter}"))
    notes.append(f"this client compiles:\n{client.rstrip()}")
    help = [f"{'change the annotation to' if written else 'add'} `{annotation}` (`fcore audit --fix` does so)"]
    if leak.is_opened and isinstance(declaration, Newtype):
        help.append("hide the constructor too: a client that imports it can still unwrap the newtype")
    return signals[0].code.at(
        declaration.place,
        f"any client can `coerce` the {listed(parameters)} of `{name}`, which its API relies on",
        subject=name,
        related=related,
        notes=notes,
        help=help,
        evidence=analysis.theory.excerpt([analysis.theory.certify(_conversion(declaration, roles, positions))]),
        details={"annotation": annotation, "client": client},
    )


def _conversion(declaration: Data | Newtype, roles: Sequence[Role], positions: Sequence[int]) -> Proof:
    """`T a ~R T b` by congruence alone, with no constructor: for any `b` at P, and a coercible one at R."""
    binders, targets = list(declaration.params), list(declaration.params)
    proofs: list[Coercion] = [Refl(param) for param in declaration.params]
    for position in positions:
        old = declaration.params[position]
        new = targets[position] = Var(f"{old.name}'", old.kind)
        binders.append(new)
        if roles[position] is Role.P:
            proofs[position] = Phantom(old, new)
        else:
            binders.append(Var("wrap", Eq(Role.R, old, new)))
            proofs[position] = Hyp(binders[-1], ())
    head = Con(declaration.name)
    claim = Eq(Role.R, apply(head, declaration.params), apply(head, targets))
    return Proof("leak", tuple(binders), claim, AppCo(Refl(head), tuple(proofs)), declaration.place)
