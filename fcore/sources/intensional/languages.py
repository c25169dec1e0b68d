"""Where the five languages differ."""

import enum


class Language(enum.StrEnum):
    LI = "LI"
    LIR = "LIR"
    LX = "LX"
    LXR = "LXR"
    LU = "LU"

    @property
    def has_typerec(self) -> bool:
        """These are predicative too: a quantified or recursive type is no constructor."""
        return self in (Language.LI, Language.LIR)

    @property
    def has_data_kinds(self) -> bool:
        return self in (Language.LX, Language.LXR)

    @property
    def erases_types(self) -> bool:
        return self not in (Language.LI, Language.LX)

    @property
    def restricts_values(self) -> bool:
        """Whether the body of a type abstraction must be a value."""
        return self not in (Language.LI, Language.LU)

    @property
    def is_lazy(self) -> bool:
        return self is Language.LU
