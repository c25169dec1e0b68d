"""The findings about roles, deriving and leaks."""

from fcore.diagnostics import Code, Example, Severity

ANNOTATION = Code(
    "role.annotation",
    Severity.ERROR,
    "A role annotation may make a parameter stricter than its uses require, never more permissive. "
    "The finding gives the chain of fields that needs the stricter role.",
    Example(
        "Table.hs",
        "{-# LANGUAGE RoleAnnotations, TypeFamilies #-}\n"
        "module Table where\n"
        "type family Layout k\n"
        "type role Table representational\n"
        "data Table k = Table (Layout k)\n",
        "audit",
    ),
)
