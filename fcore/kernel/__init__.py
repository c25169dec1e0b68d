"""The trusted kernel. With the Good check (`axioms.good`), it is all that a verdict rests on.

    kernel = Kernel(calculus)
    kernel.signature.add(declaration, roles)    declares; names may be used before this
    kernel.check(declaration)                   checks what was declared
    kernel.kind_of(type)                        Γ ⊢ φ : κ
    kernel.coercion(coercion)                   Γ ⊢ γ : φ ~ ψ, at its least role
    kernel.type_of(term)                        Σ ⊢ e : σ, for a closed term
    kernel.same(type, type)                     equality up to casts

Each raises `KernelError`. A variable carries its kind, so the first two judgements need no context
and are cached by node; `check` and `type_of` see that every variable is bound.
"""

from fcore.kernel.declarations import Kernel
from fcore.kernel.errors import KernelError

__all__ = ["Kernel", "KernelError"]
