"""Where the languages differ."""

import enum


class Language(enum.StrEnum):
    LI = "LI"
    LIR = "LIR"
    LX = "LX"
    LXR = "LXR"
    LU = "LU"
    LH = "LH"
    LK = "LK"
    LKR = "LKR"
    # A file's first line, `with …`, chooses these.
    POLYMORPHIC_LH = "LH with kind polymorphism"
    ITERATIVE_LKR = "LKR with iteration"

    @property
    def base(self) -> "Language":
        """The language of the file's suffix."""
        return Language(self.partition(" with ")[0])

    @property
    def is_first_order(self) -> bool:
        """Whether `typerec` folds over a type, as `Typerec` does."""
        return self in (Language.LI, Language.LIR)

    @property
    def is_higher_order(self) -> bool:
        """Whether `typerec` interprets a constructor of any kind."""
        return self in HIGHER_ORDER

    @property
    def is_predicative(self) -> bool:
        """Whether some types are no constructors, so that no variable can stand for them."""
        return self.is_first_order or self.is_higher_order

    @property
    def has_data_kinds(self) -> bool:
        return self in (Language.LX, Language.LXR)

    @property
    def has_representations(self) -> bool:
        """Whether `typerec` analyses a term."""
        return self is Language.LIR or self in LKR_VARIANTS

    @property
    def erases_types(self) -> bool:
        return self.has_representations or self in (Language.LXR, Language.LU)

    @property
    def restricts_values(self) -> bool:
        """Whether the body of a type abstraction must be a value."""
        return self in (Language.LIR, Language.LX, Language.LXR)

    @property
    def is_lazy(self) -> bool:
        return self in (Language.LU, Language.LK, *LKR_VARIANTS)


LKR_VARIANTS = (Language.LKR, Language.ITERATIVE_LKR)
HIGHER_ORDER = (Language.LH, Language.LK, *LKR_VARIANTS, Language.POLYMORPHIC_LH)
