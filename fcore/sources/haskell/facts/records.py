"""Decodes the records that `Fcore.Entities` writes."""

from fcore.sources.ghc.graph import Graph, Json
from fcore.sources.haskell.facts import model
from fcore.sources.haskell.facts.model import DEFAULT_FIXITY, Export, Fixity, Visibility

_VISIBILITIES = {each.value: each for each in Visibility}


def _visibilities(letters: str) -> tuple[Visibility, ...]:
    return tuple([_VISIBILITIES[letter] for letter in letters])


def _fixity(written: Json) -> Fixity:
    return DEFAULT_FIXITY if written is None else Fixity(*written)


def module(name: str, package: str, written: Json) -> model.Module:
    types, values = [
        {key: Export(entity, parent, _fixity(fixity)) for key, (entity, parent, fixity) in written[space].items()}
        for space in ("types", "values")
    ]
    return model.Module(name, package, types, values, frozenset(written["instance_modules"]))


def type_(name: str, written: Json) -> tuple[model.TyCon | model.Synonym, model.Class | None]:
    graph = Graph(written["nodes"])
    visibilities, fixity = _visibilities(written["visibilities"]), _fixity(written["fixity"])
    if written["flavour"] == "synonym":
        result, body = graph.each((written["result"], written["body"]))
        return model.Synonym(name, graph.each(written["params"]), result, body, visibilities, fixity), None
    declaration, flavour = graph.type_declaration(written["declaration"]), model.Flavour(written["flavour"])
    constructors = tuple(written["constructors"])
    tycon = model.TyCon(name, declaration, flavour, visibilities, constructors, fixity, written["parent"])
    return tycon, written["class"] and _class(tycon, graph, written["class"])


def _class(tycon: model.TyCon, graph: Graph, written: Json) -> model.Class:
    methods = [
        model.Method(
            name,
            graph.nodes[type_],
            has_default,
            None if generic is None else graph.nodes[generic],
            _visibilities(shown),
        )
        for name, type_, has_default, generic, shown in written["methods"]
    ]
    dependencies = [model.Dependency(tuple(sources), tuple(targets)) for sources, targets in written["dependencies"]]
    associated = [
        model.Associated(family, tuple(positions), default and graph.equation(default))
        for family, positions, default in written["associated"]
    ]
    params, superclasses = tycon.declaration.params, graph.each(written["superclasses"])
    return model.Class(tycon.name, params, superclasses, tuple(methods), tuple(dependencies), tuple(associated))


def constructor(name: str, written: Json) -> model.DataCon:
    nodes = Graph(written["nodes"]).nodes
    return model.DataCon(
        name,
        written["parent"],
        nodes[written["type"]],
        _visibilities(written["visibilities"]),
        nodes[written["worker"]],
        tuple(written["strict"]),
        tuple(written["fields"]),
        _fixity(written["fixity"]),
        written["is_infix"],
    )


def value(name: str, written: Json) -> model.Value:
    return model.Value(name, Graph(written["nodes"]).nodes[written["type"]], _visibilities(written["visibilities"]))


def instance(owner: str, written: Json) -> model.ClassInstance | model.FamilyInstance:
    graph = Graph(written["nodes"])
    if "axiom" in written:
        return model.FamilyInstance(owner, graph.axiom(written["axiom"]), written["module"], written["representation"])
    return model.ClassInstance(
        written["name"],
        graph.each(written["variables"]),
        graph.each(written["context"]),
        graph.nodes[written["head"]],
        written["module"],
        model.Overlap(written["overlap"]),
        written["is_orphan"],
    )
