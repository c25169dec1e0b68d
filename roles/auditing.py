"""The inferred roles of a program, and what its audits share. Every run loads this, so it imports late."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from fcore import Analysis, Diagnostic
from fcore.build import Data, Newtype
from fcore.extend import Program
from roles.inference import annotated_roles, infer_roles, types_of

if TYPE_CHECKING:
    from fcore.extend import Kernel, RefusedCoercion
    from roles.chains import Chains
    from roles.unknowns import Unknowns


class Inferred:
    """The roles of a program's types, and the annotations that they belie."""

    def __init__(self, program: Program) -> None:
        self._program, self._types = program, types_of([*program.as_written, *program.declarations])
        self.roles = infer_roles(self._types, program.calculus)
        self.hopeful = infer_roles(self._types, program.calculus, program.unknown) if program.unknown else self.roles
        self.diagnostics: Sequence[Diagnostic] = self._check_annotations()
        self._chains: Chains | None = None

    def chains(self, kernel: Kernel) -> Chains:
        """They reach the library types that the kernel has been told of since inference, too."""
        if self._chains is None:
            from roles.chains import Chains

            roles, types = ChainMap(self.roles, kernel.signature.roles), ChainMap(self._types, kernel.signature.types)
            self._chains = Chains(self._program, roles, types)
        return self._chains

    def _check_annotations(self) -> list[Diagnostic]:
        """Against the hopeful roles: what only an unknown constant might forbid is undecided."""
        broken = [
            declaration
            for name, declaration in self._types.items()
            if declaration.annotation
            and any(role and role > found for role, found in zip(annotated_roles(declaration), self.hopeful[name]))
        ]
        if not broken:
            return []
        from roles.annotations import refuse_annotations
        from roles.chains import Chains

        return list(refuse_annotations(Chains(self._program, self.hopeful, self._types, skips_unknown=True), broken))

    def explain(self, refused: RefusedCoercion, analysis: Analysis) -> Diagnostic:
        from roles.coercible import Prover
        from roles.obstacles import Explainer

        return Explainer(analysis, Prover(analysis.theory), self.chains(analysis.kernel)).add_reasons(refused)


class Audit:
    """What the audits of one program share."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis

    @cached_property
    def chains(self) -> Chains:
        inferred = self.analysis.inferred
        own = inferred if isinstance(inferred, Inferred) else Inferred(self.analysis.program)
        return own.chains(self.analysis.kernel)

    @cached_property
    def unknowns(self) -> Unknowns:
        from roles.unknowns import Unknowns

        return Unknowns(self.analysis, self.chains)

    def open_types(self) -> list[Data | Newtype]:
        """The program's own datatypes and newtypes that have a parameter for `coerce` to change."""
        signature = self.analysis.kernel.signature
        return [
            declaration
            for name, info in self.analysis.program.types.items()
            if info.flavour in ("data", "newtype")
            and any(signature.roles.get(name, ()))
            and isinstance(declaration := signature.types[name], (Data, Newtype))
            and declaration not in self.analysis.refused
        ]
