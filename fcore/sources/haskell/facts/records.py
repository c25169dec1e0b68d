"""Decodes the records that `Fcore.Entities` writes."""

from collections.abc import Iterator, Mapping

from fcore.sources.ghc.graph import Graph, Json
from fcore.sources.haskell.names.modules import LibraryModule
from fcore.sources.haskell.names.name import Name, Space
from fcore.sources.haskell.names.scope import Export
from fcore.sources.haskell.parse import fixity
from fcore.sources.haskell.symbols import entities as model
from fcore.sources.haskell.symbols.entities import Visibility

_VISIBILITIES = {each.value: each for each in Visibility}
_ASSOCIATIVITIES = {"infixl": "left", "infixr": "right", "infix": "none"}


def _visibilities(letters: str) -> tuple[Visibility, ...]:
    return tuple([_VISIBILITIES[letter] for letter in letters])


def _fixity(written: Json) -> fixity.Precedence:
    return fixity.DEFAULT if written is None else (_ASSOCIATIVITIES[written[0]], written[1])


def _type_name(written: str) -> Name:
    return Name.read(Space.TYPE, written)


def _value_names(written: list[str]) -> tuple[Name, ...]:
    return tuple([Name.read(Space.VALUE, each) for each in written])


class _Exports(Mapping[str, Export]):
    """Decodes an export when it is first asked for, as most never are."""

    def __init__(self, space: Space, written: dict[str, Json]) -> None:
        self._space, self._written = space, written
        self._decoded: dict[str, Export] = {}

    def get(self, text: str, default: None = None) -> Export | None:  # type: ignore[override]
        return self[text] if text in self._written else None

    def __getitem__(self, text: str) -> Export:
        if text not in self._decoded:
            name, parent, precedence = self._written[text]
            self._decoded[text] = Export(
                Name.read(self._space, name), parent and _type_name(parent), _fixity(precedence)
            )
        return self._decoded[text]

    def __iter__(self) -> Iterator[str]:
        return iter(self._written)

    def __len__(self) -> int:
        return len(self._written)


def module(name: str, package: str, written: Json) -> LibraryModule:
    types, values = _Exports(Space.TYPE, written["types"]), _Exports(Space.VALUE, written["values"])
    return LibraryModule(name, package, types, values, written["instance_modules"])


def type_(name: Name, written: Json) -> tuple[model.TyCon | model.Synonym, model.Class | None]:
    graph, visibilities = Graph(written["nodes"]), _visibilities(written["visibilities"])
    if written["flavour"] == "synonym":
        result, body = graph.each((written["result"], written["body"]))
        return model.Synonym(name, graph.each(written["params"]), result, body, visibilities), None
    declaration, flavour = graph.type_declaration(written["declaration"]), model.Flavour(written["flavour"])
    constructors, parent = _value_names(written["constructors"]), written["parent"] and _type_name(written["parent"])
    tycon = model.TyCon(name, declaration, flavour, visibilities, constructors, parent)
    return tycon, written["class"] and _class(tycon, graph, written["class"])


def _class(tycon: model.TyCon, graph: Graph, written: Json) -> model.Class:
    methods = [
        model.Method(
            Name.read(Space.VALUE, name),
            graph.nodes[type_],
            has_default,
            None if generic is None else graph.nodes[generic],
            _visibilities(shown),
        )
        for name, type_, has_default, generic, shown in written["methods"]
    ]
    dependencies = [model.Dependency(tuple(sources), tuple(targets)) for sources, targets in written["dependencies"]]
    associated = [
        model.Associated(_type_name(family), tuple(positions), default and graph.equation(default))
        for family, positions, default in written["associated"]
    ]
    params, superclasses = tycon.declaration.params, graph.each(written["superclasses"])
    return model.Class(tycon.name, params, superclasses, tuple(methods), tuple(dependencies), tuple(associated))


def constructor(name: Name, written: Json) -> model.ConLike:
    nodes = Graph(written["nodes"]).nodes
    return model.ConLike(
        name,
        _type_name(written["parent"]),
        nodes[written["type"]],
        _visibilities(written["visibilities"]),
        nodes[written["worker"]],
        tuple(written["strict"]),
        _value_names(written["fields"]),
        _fixity(written["fixity"]),
        written["is_infix"],
    )


def value(name: Name, written: Json) -> model.Value:
    return model.Value(name, Graph(written["nodes"]).nodes[written["type"]], _visibilities(written["visibilities"]))


def instance(owner: Name, written: Json) -> model.ClassInstance | model.FamilyInstance:
    graph = Graph(written["nodes"])
    if "axiom" in written:
        representation = written["representation"] and _type_name(written["representation"])
        return model.FamilyInstance(owner, graph.axiom(written["axiom"]), written["module"], representation)
    return model.ClassInstance(
        written["name"],
        graph.each(written["variables"]),
        graph.each(written["context"]),
        graph.nodes[written["head"]],
        written["module"],
        model.Overlap(written["overlap"]),
        written["is_orphan"],
    )
