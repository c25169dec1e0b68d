"""Which language extensions are on."""

import functools
import re
from collections.abc import Iterable

_COMMON = "ImplicitPrelude StarIsType MonomorphismRestriction TraditionalRecordSyntax FieldSelectors "
_SINCE_2010 = _COMMON + "EmptyDataDecls ForeignFunctionInterface PatternGuards DoAndIfThenElse RelaxedPolyRec "
_SINCE_2021 = _SINCE_2010 + (
    "BangPatterns BinaryLiterals ConstrainedClassMethods ConstraintKinds DeriveDataTypeable DeriveFoldable "
    "DeriveFunctor DeriveGeneric DeriveLift DeriveTraversable EmptyCase EmptyDataDeriving ExistentialQuantification "
    "ExplicitForAll ExplicitNamespaces FlexibleContexts FlexibleInstances GADTSyntax GeneralizedNewtypeDeriving "
    "HexFloatLiterals ImportQualifiedPost InstanceSigs KindSignatures MultiParamTypeClasses NamedFieldPuns "
    "NamedWildCards NumericUnderscores PolyKinds PostfixOperators RankNTypes ScopedTypeVariables StandaloneDeriving "
    "StandaloneKindSignatures TupleSections TypeApplications TypeOperators TypeSynonymInstances GHC2021 "
)
_LANGUAGES = {
    "": _SINCE_2010 + "CUSKs NondecreasingIndentation",  # What GHC 9.0 does when no language is named.
    "Haskell98": _COMMON + "CUSKs NPlusKPatterns NondecreasingIndentation DatatypeContexts",
    "Haskell2010": _SINCE_2010 + "CUSKs DatatypeContexts",
    "GHC2021": _SINCE_2021,
    "GHC2024": _SINCE_2021 + "DataKinds DerivingStrategies DisambiguateRecordFields GADTs MonoLocalBinds LambdaCase "
    "RoleAnnotations",
}
_OLDER_NAMES = {
    "GeneralisedNewtypeDeriving": "GeneralizedNewtypeDeriving",
    "Rank2Types": "RankNTypes",
    "PolymorphicComponents": "RankNTypes",
    "RecordPuns": "NamedFieldPuns",
    "PatternSignatures": "ScopedTypeVariables",
    "DoRec": "RecursiveDo",
}
_IMPLIED = {
    "AutoDeriveTypeable": "DeriveDataTypeable",
    "DeriveTraversable": "DeriveFunctor DeriveFoldable",
    "DerivingVia": "DerivingStrategies",
    "DuplicateRecordFields": "DisambiguateRecordFields",
    "ExistentialQuantification": "ExplicitForAll",
    "FlexibleInstances": "TypeSynonymInstances",
    "FunctionalDependencies": "MultiParamTypeClasses",
    "GADTs": "MonoLocalBinds GADTSyntax",
    "ImpredicativeTypes": "RankNTypes",
    "JavaScriptFFI": "InterruptibleFFI",
    "LiberalTypeSynonyms": "ExplicitForAll",
    "MonadComprehensions": "ParallelListComp",
    "MultiParamTypeClasses": "ConstrainedClassMethods",
    "ParallelArrays": "ParallelListComp",
    "PolyKinds": "KindSignatures",
    "QuantifiedConstraints": "ExplicitForAll",
    "RankNTypes": "ExplicitForAll",
    "RebindableSyntax": "NoImplicitPrelude",
    "RecordWildCards": "DisambiguateRecordFields",
    "ScopedTypeVariables": "ExplicitForAll",
    "StandaloneKindSignatures": "NoCUSKs",
    "Strict": "StrictData",
    "TemplateHaskell": "TemplateHaskellQuotes",
    "TypeFamilies": "ExplicitNamespaces KindSignatures MonoLocalBinds",
    "TypeFamilyDependencies": "TypeFamilies",
    "TypeInType": "DataKinds PolyKinds KindSignatures",
    "TypeOperators": "ExplicitNamespaces",
    "UnboxedTuples": "UnboxedSums",
    "UnliftedDatatypes": "DataKinds StandaloneKindSignatures",
}
_GLASGOW_EXTS = (
    "ConstrainedClassMethods DeriveDataTypeable DeriveFoldable DeriveFunctor DeriveGeneric DeriveTraversable "
    "EmptyDataDecls ExistentialQuantification ExplicitNamespaces FlexibleContexts FlexibleInstances "
    "ForeignFunctionInterface FunctionalDependencies GeneralizedNewtypeDeriving ImplicitParams InterruptibleFFI "
    "KindSignatures LiberalTypeSynonyms MagicHash MultiParamTypeClasses ParallelListComp PatternGuards "
    "PostfixOperators RankNTypes RecursiveDo ScopedTypeVariables StandaloneDeriving TypeOperators "
    "TypeSynonymInstances UnboxedTuples UnicodeSyntax UnliftedFFITypes"
)
_OTHERS = (
    "AllowAmbiguousTypes AlternativeLayoutRule AlternativeLayoutRuleTransitional ApplicativeDo Arrows BlockArguments "
    "CApiFFI CPP DefaultSignatures DeriveAnyClass ExtendedDefaultRules GHCForeignImportPrim IncoherentInstances "
    "LexicalNegation LinearTypes MonadFailDesugaring MonoPatBinds MultiWayIf NegativeLiterals NullaryTypeClasses "
    "NumDecimals OverlappingInstances OverloadedLabels OverloadedLists OverloadedStrings PackageImports "
    "PartialTypeSignatures PatternSynonyms QualifiedDo QuasiQuotes RelaxedLayout Safe StaticPointers "
    "TransformListComp Trustworthy UndecidableInstances UndecidableSuperClasses UnliftedNewtypes Unsafe ViewPatterns"
)
"""The extensions of GHC 9.0 that no table above names."""

_BLANK = re.compile(r"(?>(?:\s+|--[^\n]*|(?<![^\n])#(?:\\\n|[^\n])*|/\*.*?\*/)*)", re.S)
_PRAGMA = re.compile(r"\{-#\s*(LANGUAGE|OPTIONS_GHC|OPTIONS)\b(.*)#-\}", re.S | re.I)
COMMENT_MARK = re.compile(r"\{-|-\}")


@functools.lru_cache(maxsize=512)
def enabled(settings: tuple[str, ...]) -> frozenset[str]:
    """What is on after these settings, in order. The last language named is the starting point."""
    language = next((name for name in reversed(settings) if name in _LANGUAGES), "")
    on = set(_LANGUAGES[language].split())
    pending = [name for name in reversed(settings) if name not in _LANGUAGES]
    while pending:
        name = pending.pop()
        if name.startswith("No") and name[2:3].isupper():
            on.discard(_OLDER_NAMES.get(name[2:], name[2:]))
        else:
            name = _OLDER_NAMES.get(name, name)
            on.add(name)
            pending += _IMPLIED.get(name, "").split()
    return frozenset(on)


def unknown(extensions: frozenset[str]) -> list[str]:
    """Those that are misspelt, or too new to be understood."""
    known = " ".join([*_LANGUAGES.values(), *_IMPLIED, *_IMPLIED.values(), _GLASGOW_EXTS, _OTHERS])
    return sorted(extensions.difference(known.split()))


def from_options(options: Iterable[str]) -> list[str]:
    """The settings among GHC's command-line options."""
    settings = []
    for option in options:
        if option.startswith("-X"):
            settings.append(option[2:])
        elif option == "-cpp":
            settings.append("CPP")
        elif option == "-fglasgow-exts":
            settings += _GLASGOW_EXTS.split()
    return settings


def comment_end(text: str, start: int) -> int:
    """Just past the nested comment that opens at `start`, or -1 if it never closes."""
    depth = 0
    for mark in COMMENT_MARK.finditer(text, start):
        depth += 1 if mark[0] == "{-" else -1
        if not depth:
            return mark.end()
    return -1


def leading_pragmas(text: str) -> tuple[list[str], list[str], int]:
    """The settings and the GHC options that head a file, and where its code starts. CPP's lines are passed over."""
    settings: list[str] = []
    options: list[str] = []
    at = 0
    while True:
        blank = _BLANK.match(text, at)
        at = blank.end() if blank else at
        if not text.startswith("{-", at) or (end := comment_end(text, at)) < 0:
            return settings, options, at
        if pragma := _PRAGMA.fullmatch(text, at, end):
            if pragma[1].upper() == "LANGUAGE":
                settings += re.findall(r"\w+", re.sub(r"(?s)--[^\n]*|\n#[^\n]*|\{-.*?(?:-\}|\Z)", " ", pragma[2]))
            else:
                options += pragma[2].split()
                settings += from_options(pragma[2].split())
        at = end
