"""The Prelude is read lazily, so a fault in it would otherwise wait for the first user who reaches it."""

import pytest

from fcore.host.stack import deep
from fcore.sources.haskell import prelude
from fcore.sources.haskell.names.name import Name, Space
from fcore.sources.haskell.terms.members import Members
from fcore.syntax.declarations import Definition
from tests.support import analyse

CLASS_MODULES = ["Prelude", "Control.Applicative", "Control.Monad", "Data.Bifunctor", "Data.Type.Equality"]


@deep
def test_the_kernel_accepts_the_whole_prelude():
    analysis = analyse("module Empty where", "Empty.hs")
    environment = analysis.program.environment
    environment.theory.attach(analysis.kernel, len(analysis.program.declarations))
    values, library = Members(environment, []).values, environment.symbols.library
    classes = {name: each.name for module in CLASS_MODULES for name, each in library.module(module).types.items()}
    instances = {}
    lacking, count = [], 0
    for module in prelude.modules():
        for key, paragraph in prelude.paragraphs(module).items():
            count += 1
            sort, _, rest = key.partition(" ")
            if sort == "instance":
                class_ = classes[rest.split()[0]]
                if class_ not in instances:
                    instances[class_] = {
                        values.prelude.instance(each): each for each in environment.symbols.class_instances(class_, ())
                    }
                instance = instances[class_][paragraph]
                found = values.dictionaries.class_of(instance)
                for index in range(len(found.superclasses) + len(found.methods)):
                    lacking += values.finish(values.dictionaries.member(instance, index))[1]
            elif sort != "class":
                lacking += values.finish(values.value(Name(Space.VALUE, module, key)).term)[1]
    definitions = values.linker.take()
    for definition in definitions:
        analysis.kernel.signature.add(definition)
    for definition in definitions:
        analysis.kernel.check(definition)
    assert sorted(set(lacking)) == []
    assert count > 450
    assert not [each.name for each in definitions if "does not define" in each.name]


def test_each_paragraph_has_a_key_of_its_own():
    for module in prelude.modules():
        found = prelude.paragraphs(module)
        text = (prelude._FOLDER / f"{module}.hs").read_text()
        assert len(found) == len(prelude._PARAGRAPH.findall(text)), module


def names_defined(body):
    analysis = analyse(f"module Test where\n{body}\n", "Test.hs")
    assert analysis.verdict == "accepted"
    return [each.name for each in analysis.kernel.signature.declarations if isinstance(each, Definition)]


def test_only_what_is_reached_is_emitted():
    assert names_defined("f :: Bool -> Bool\nf = not") == ["Test.f", "GHC.Classes.not"]


@pytest.mark.parametrize("body", ["n = length [()]", "f :: Foldable t => t a -> Int\nf = length\nn = f [()]"])
def test_one_method_does_not_bring_the_rest_of_its_class(body):
    names = names_defined(body)
    assert "GHC.List.length" in names
    assert not [name for name in names if name.endswith(("foldMap", "maximum", "sum", "elem"))]
