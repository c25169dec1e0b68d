"""Role annotations: where they may stand. Whether the roles are valid is checked on FC."""

from collections.abc import Iterator, Sequence

from fcore.diagnostics import Diagnostic, Related
from fcore.sources.haskell.codes import declarations as codes
from fcore.sources.haskell.declare.batch import Batch
from fcore.sources.haskell.declare.headers import Header
from fcore.sources.haskell.names.modules import Unit
from fcore.sources.haskell.names.order import variables_in
from fcore.sources.haskell.names.scope import TYPES
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.symbols.entities import TyCon, Visibility
from fcore.syntax.declarations import Annotation
from fcore.syntax.types import Role, Type

_ROLES = {"_": None, **{role.word: role for role in Role}}


def misplaced_annotations(unit: Unit) -> Iterator[Diagnostic]:
    syntax = unit.syntax
    annotations = [each for each in syntax.declarations if isinstance(each, ast.RoleAnnotation)]
    if not annotations:
        return
    annotatable = {each.name for each in syntax.declarations if isinstance(each, (ast.Data, ast.Class))}
    own, first = unit.scope.own.table(TYPES), dict[str, int]()
    for annotation in annotations:
        name, place = annotation.name, syntax.place(annotation.at)
        if "RoleAnnotations" not in syntax.extensions:
            yield unit.lacks("RoleAnnotations", annotation.at, "a role annotation", name)
        if name in first:
            earlier = Related(syntax.place(first[name]), "the first is here")
            yield codes.ANNOTATION.at(place, f"`{name}` has two role annotations", subject=name, related=[earlier])
        elif name in own.known and name not in annotatable:
            message = f"`{name}` is a synonym or a family, which cannot have a role annotation"
            yield codes.ANNOTATION.at(place, message, subject=name)
        elif name not in own.known and name not in own.unresolved and syntax.is_complete:
            yield codes.ANNOTATION.at(place, f"this module does not declare `{name}`", subject=name)
        first.setdefault(name, annotation.at)


def annotation_of(batch: Batch, header: Header, written: ast.RoleAnnotation | None) -> Annotation | None:
    """A class is nominal unless it is annotated, as its instances must stay coherent."""
    name, is_class = header.syntax.name, isinstance(header.syntax, ast.Class)
    roles: list[Role | None] = [Role.N if is_class else None] * len(header.params)
    implied = Annotation(tuple(roles)) if is_class else None
    if written is None:
        return implied
    listed = listed_positions(header.visibilities, len(header.params))
    if wrong := [word for word in written.roles if word not in _ROLES]:
        message = f"`{wrong[0]}` is not a role: the roles are nominal, representational and phantom"
    elif len(written.roles) != len(listed):
        message = f"`{name}` has {len(listed)} parameter(s), but this gives {len(written.roles)} role(s)"
    else:
        for position, word in zip(listed, written.roles):
            roles[position] = roles[position] if word == "_" else _ROLES[word]
        indexing = [each for _, positions in header.families for each in positions if each is not None and roles[each]]
        if indexing:
            message = (
                f"`{header.params[indexing[0]].name}` must be nominal, as it is a parameter of an associated family"
            )
        elif is_class and any(roles) and "IncoherentInstances" not in batch.unit.syntax.extensions:
            message = f"the class `{name}` can have a role other than nominal only with IncoherentInstances"
        else:
            return Annotation(tuple(roles), batch.unit.syntax.place(written.at))
    batch.refuse(codes.ANNOTATION, written.at, name, message)
    return implied


def listed_positions(visibilities: Sequence[Visibility], count: int) -> tuple[int, ...]:
    return tuple([position for position in range(count) if visibilities[position] is Visibility.REQUIRED])


def with_context(batch: Batch, header: Header, annotation: Annotation | None, context: Sequence[Type]) -> Annotation:
    """A datatype's context is in none of its constructors, yet its variables are nominal."""
    return _with_nominal(batch, header, annotation, context, "the datatype's context constrains it")


def with_written_kinds(batch: Batch, header: Header, annotation: Annotation | None) -> Annotation | None:
    """A variable in a parameter's kind is nominal even if a synonym drops it."""
    written = [name for binder in header.syntax.binders if binder.kind for name in variables_in(binder.kind)]
    if not written:
        return annotation
    kept = frozenset[Type]().union(*[param.kind.free for param in header.params])
    dropped = [header.scoped[name] for name in written if name in header.scoped and header.scoped[name] not in kept]
    return (
        _with_nominal(batch, header, annotation, dropped, "a parameter's kind mentions it") if dropped else annotation
    )


def _with_nominal(
    batch: Batch, header: Header, annotation: Annotation | None, uses: Sequence[Type], reason: str
) -> Annotation:
    roles = list[Role | None](annotation.roles if annotation else [None] * len(header.params))
    for position, param in enumerate(header.params):
        if any(param in use.free for use in uses):
            if roles[position]:
                message = f"`{param.name}` must be nominal, as {reason}"
                assert annotation is not None
                batch.diagnostics.append(codes.ANNOTATION.at(annotation.place, message, subject=header.syntax.name))
            roles[position] = Role.N
    return Annotation(tuple(roles), annotation.place if annotation else None)


def abstract_in_boot(header: Header, annotation: Annotation | None) -> Annotation:
    """In a boot file, a type without constructors is representational unless it says otherwise."""
    in_kinds = header.result.free.union(*[param.kind.free for param in header.params])
    given = annotation.roles if annotation else (None,) * len(header.params)
    roles = [
        (Role.N if param in in_kinds else Role.R) if role is None else role for param, role in zip(header.params, given)
    ]
    return Annotation(tuple(roles), annotation.place if annotation else None)


def with_boot(batch: Batch, header: Header, annotation: Annotation | None, boot: TyCon) -> Annotation | None:
    """Other modules were compiled against the boot file's roles, so the type must have those."""
    promise = boot.declaration.annotation
    if promise is None or len(promise.roles) != len(header.params):
        return annotation
    if annotation is None or annotation.place is None:
        return Annotation(promise.roles, promise.place or boot.declaration.place) if annotation is None else annotation
    if any(None not in pair and pair[0] != pair[1] for pair in zip(annotation.roles, promise.roles)):
        name = header.syntax.name
        related = [Related(boot.declaration.place, "its boot declaration")] if boot.declaration.place else []
        message = f"`{name}` has other roles in the boot file, where they default to representational"
        batch.diagnostics.append(codes.ANNOTATION.at(annotation.place, message, subject=name, related=related))
    roles = [promised if role is None else role for role, promised in zip(annotation.roles, promise.roles)]
    return Annotation(tuple(roles), annotation.place)
