"""Runs `Fcore.Facts`, and has the kernel check what it writes."""

import json
from collections import defaultdict

from fcore.host.stack import deep
from fcore.kernel import Kernel, KernelError
from fcore.kernel.signature import BUILT_IN_TYPES
from fcore.sources.ghc.graph import Graph
from fcore.sources.ghc.toolchain import SUPPORTED, find_ghc, output_of, plugin_flags
from fcore.syntax.builtins import CHAR
from fcore.syntax.declarations import Data


def describe(packages, folder, *flags):
    """By block, the keys and records of those of the packages that are installed."""
    ghc = find_ghc(SUPPORTED)

    def ask(units):
        options = [f"-ffrontend-opt={option}" for option in ["answer", *units]]
        output_of(ghc.run(["--frontend", "Fcore.Facts", *plugin_flags(ghc), *flags, *options], folder), "describe")
        return (folder / "answer").read_text(encoding="utf-8")

    blocks = defaultdict(list)
    units = [unit["id"] for unit in json.loads(ask([])) if unit["name"] in packages]
    for line in dict.fromkeys(ask(units).split("\n")[:-1]):
        _, block, key, record = line.split("\t")
        blocks[block].append((key, json.loads(record)))
    return blocks


def in_spaces(blocks, *spaces):
    return [each for block, records in blocks.items() if block.split(" ")[0] in spaces for each in records]


@deep
def refusals(blocks):
    """The records that have a declaration or a type which the kernel refuses."""
    declarations, types, characters = [], [], set()
    for key, record in in_spaces(blocks, "types", "promoted", "constructors", "values", "instances"):
        graph = Graph(record["nodes"])
        characters.update(graph.characters)
        if "declaration" in record and key not in BUILT_IN_TYPES:
            declarations.append(graph.type_declaration(record["declaration"]))
        if "axiom" in record:
            declarations.append(graph.axiom(record["axiom"]))
        types += [(key, graph.nodes[record[field]]) for field in ("type", "worker", "body", "head") if field in record]
    kernel, refused = Kernel(), []
    for declaration in declarations + [Data(each.name, (), CHAR, None) for each in characters]:
        kernel.signature.add(declaration)
    checks = [(each.name, kernel.check, each) for each in declarations]
    for key, check, subject in checks + [(key, kernel.kind_of, each) for key, each in types]:
        try:
            check(subject)
        except KernelError as error:
            refused.append((key, error.problem))
    return refused
