"""What the parser makes of each construct."""

import pytest

from fcore.diagnostics import DiagnosticError
from fcore.sources.haskell.parse import ast, fixity
from fcore.sources.haskell.parse.bindings import read_binding
from fcore.sources.haskell.parse.extensions import enabled
from fcore.sources.haskell.parse.module import parse_type
from tests.sources.haskell.parse.syntax import VALID, every_declaration, findings, parse, show


def body_of(expression, *extensions):
    module = parse(f"x = {expression}", *extensions)
    return read_binding(module, module.declarations[0]).clauses[0].branches[0].body


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a -> b -> c", "(TFun a (TFun b c))"),
        (
            "forall a (b :: k) {c}. (C a, D b) => a",
            "(TForall [(Binder a) (Binder b k) (Binder c - True)] (TQualified [(TApp C [a]) (TApp D [b])] a))",
        ),
        ("forall k -> k", "(TForall [(Binder k)] k True)"),
        (
            "M.T @k 'A [a] '[b] [a, b] [] '[] () (,) (->)",
            "(TApp M.T [(TKindArgument k) 'A (TList [a]) (TList [b] True) (TList [a b]) [] (TList [] True) () (,) ->])",
        ),
        ("a + b `F` c ': (d `f` e)", "(TInfix [a b c (TInfix [d e] [f])] [+ F ':])"),
        ("('(a, b), _ :: *)", "(TTuple [(TTuple [a b] promoted) (TKinded (TWildcard) (TStar))] boxed)"),
        ('T 0x1F "a\\n"', "(TApp T [(TLiteral 31) (TLiteral a\n)])"),
        ("(f a) b", "(TApp f [a b])"),
        ("Proxy * a", "(TApp Proxy [(TStar) a])"),
        ("a ~ b => c -> d", "(TQualified [(TInfix [a b] [~])] (TFun c d))"),
        ("?x :: Int", "(TImplicit x Int)"),
    ],
)
def test_types(text, expected):
    assert show(parse(f"type T = {text}").declarations[0].body) == expected
    assert show(parse_type(text, "goal", ["ImplicitParams"])[0]) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "data C a => T a = forall b. D b => K !a ~b | a :+ b | R { x, y :: !a }",
            "(Data T [(Binder a)] - [(TApp C [a])] [(Constructor K [(Binder b)] [(TApp D [b])] [(Field - a !) "
            "(Field - b ~)] - prefix) (Constructor :+ - [] [(Field - a) (Field - b)] - infix) (Constructor R - []"
            " [(Field x a !) (Field y a !)] - record)])",
        ),
        (
            "data (a :+: b) c :: K where { A, B :: C a => !a -> T; (:*) :: { (+) :: a } -> T }",
            "(Data :+: [(Binder a) (Binder b) (Binder c)] K [] [(Constructor A - [(TApp C [a])] [(Field - a !)] T"
            " prefix) (Constructor B - [(TApp C [a])] [(Field - a !)] T prefix) (Constructor :* - [] [(Field + "
            "a)] T record)])",
        ),
        (
            "newtype N = N A B deriving stock (A, B) deriving C via D",
            "(Data N [] - [] [(Constructor N - [] [(Field - A) (Field - B)] - prefix)] [(Deriving [A B] stock) "
            "(Deriving [C] via D)] True)",
        ),
        (
            "newtype instance forall a. F [a] = N a",
            "(DataInstance [(Binder a)] (TApp F [(TList [a])]) - [] [(Constructor N - [] [(Field - a)] - prefix)]"
            " [] True)",
        ),
        (
            "type family F a = (r :: k) | r -> a where F _ = b :: k",
            "(Family F [(Binder a)] k - (Binder r k) (Dependency [r] [a]) [(Equation - (TApp F [(TWildcard)]) "
            "(TKinded b k))])",
        ),
        ("type family F a where ..", "(Family F [(Binder a)] - - - - [] True)"),
        ("data family D a :: K", "(Family D [(Binder a)] K True)"),
        (
            "class D a => C a b | -> a, a -> b where { type F a; type F a = a; data G a; default f :: a; f = 1 }",
            "(Class C [(Binder a) (Binder b)] [(TApp D [a])] [(Dependency [] [a]) (Dependency [a] [b])] [(Family "
            "F [(Binder a)]) (Equation - (TApp F [a]) a) (Family G [(Binder a)] - True) (Signature [f] default a)"
            " (Binding [f])])",
        ),
        (
            "instance {-# overlaps #-} forall a. C a => a :< b where { type a + b = a; data D a = K }",
            "(Instance [(Binder a)] [(TApp C [a])] (TInfix [a b] [:<]) OVERLAPS [(Equation - (TInfix [a b] [+]) "
            "a) (DataInstance - (TApp D [a]) - [] [(Constructor K - [] [] - prefix)])])",
        ),
        ("deriving via T a instance C a", "(StandaloneDeriving - [] (TApp C [a]) - via (TApp T [a]))"),
        (
            "data T where K :: A -> (!B -> T)",
            "(Data T [] - [] [(Constructor K - [] [(Field - A) (Field - B !)] T prefix)])",
        ),
        ("type role T", "(RoleAnnotation T)"),
        ("type role (:+:) _ nominal", "(RoleAnnotation :+: [_ nominal])"),
        ("type T :: K", "(KindSignature T K)"),
        ("infixr 5 :+, `f`", "(Fixity right 5 [:+ f])"),
        ('foreign import ccall unsafe "sin" sine :: D', "(Signature [sine] foreign D)"),
        ("default (A, B)", "(Defaults [A B])"),
        ("f, (+) :: a", "(Signature [f +] value a)"),
    ],
)
def test_declarations(text, expected):
    assert [show(declaration) for declaration in parse(text).declarations] == [expected]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("- a + b * (c - d)", "(Infix [a b (Infix [c d] [-])] [+ *] [0])"),
        ("f @T x", "(App (TypeApp f T) x)"),
        (
            "(+ 1) (1 `f`) (- 1) (, a)",
            "(App (App (App (Section + (Lit integer 1)) (Section f (Lit integer 1) True)) (Infix [(Lit integer "
            "1)] [] [0])) (Tuple [- a]))",
        ),
        (
            "\\(K a : b) ~[c] !d e@_ -> ()",
            "(Lambda [(PInfix [(PCon K [a]) b] [:]) (PLazy (PList [c])) (PBang d) (PAs e (PWildcard))] ())",
        ),
        (
            "let { f 1 = a; f _ = b; (c, d) = e; infix 4 `f` } in f",
            "(Let [(Function f [(Clause [(Lit integer 1)] [(Guarded [] a)]) (Clause [(PWildcard)] [(Guarded [] "
            "b)])]) (PatternBinding (Clause [(PTuple [c d])] [(Guarded [] e)])) (Fixity none 4 [f])] f)",
        ),
        (
            "case a of { K {x, y = -1, ..} | g, p <- q -> b where {} }",
            "(Case a [(Clause [(PRecord K [(FieldPattern x x) (FieldPattern y (Lit integer -1))] True)] [(Guarded"
            " [g (Bind p q)] b)])])",
        ),
        ("do { a <- b; let {}; c }", "(Do [(Bind a b) (LetStatement) c])"),
        ("[a | a <- [1, 2 ..], b]", "(Comprehension a [(Bind a (Range (Lit integer 1) (Lit integer 2))) b])"),
        ("r { x = 1, y } :: T", "(Annotated (Record r [(FieldValue x (Lit integer 1)) (FieldValue y y)]) T)"),
        ("f.g.M.h $x", "(Infix [f g M.h x] [. . $])"),
        ("[x|x<-y]", "(Comprehension x [(Bind x y)])"),
        ("if | a -> b | c -> d", "(MultiIf [(Guarded [a] b) (Guarded [c] d)])"),
        (
            "\\case (f -> x :: T) -> if a then b else c",
            "(Case - [(Clause [(PView f (PAnnotated x T))] [(Guarded [] (If a b c))])])",
        ),
        ("[a | a <- b | c <- d]", "(Unsupported a parallel comprehension)"),
    ],
)
def test_expressions(text, expected):
    assert show(body_of(text)) == expected


@pytest.mark.parametrize("text", VALID, ids=range(len(VALID)))
def test_valid_haskell_parses_and_an_audit_finds_the_same_names(text):
    thorough, skimmed = parse(text), parse(text, terms=False)
    assert findings(thorough) == findings(skimmed) == []
    assert list(map(show, every_declaration(thorough))) == list(map(show, every_declaration(skimmed)))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0xfF", 255),
        ("0o17", 15),
        ("0b101", 5),
        ("1_000", 1000),
        ("007", 7),
        pytest.param("1" + "0" * 5000, 10**5000, id="long"),
        ("1.5e3", "1.5e3"),
        (r"'\''", "'"),
        (r"'\\'", "\\"),
        ("'\"'", '"'),
        ("'λ'", "λ"),
        (r'"\SOH\SO\&H\^A\DEL\65\x41\o101\1114111"', "\x01\x0eH\x01\x7fAAA\U0010ffff"),
        ('"a\\  \n \\b -- {-"', "ab -- {-"),
    ],
)
def test_literals(text, value):
    assert body_of(text).value == value


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("f x y | g = 1", "f"),
        ("x <+> _ = 1", "<+>"),
        ("Just x `f` (y : _) = 1", "f"),
        ("(f . g) x = 1", "."),
        ("f 1.5 M.K = 1", "f"),
        ("f !x ~y z@(K _) = 1", "f"),
        ("a ! b = 1", "!"),
        ("a == b = 1", "=="),
        ("x : y = 1", "x y"),
        ("x@(y, view -> z :: t) = 1", "x y z"),
        ("R { field = a, b } = 1", "a b"),
        ("größe α = 1", "größe"),
        ("a ⊕ b = 1", "⊕"),
        ("pattern P { a, b } = (a, b)", "P a b"),
    ],
)
@pytest.mark.parametrize("terms", [True, False])
def test_the_names_that_a_binding_defines(text, names, terms):
    assert parse(text, "PatternSynonyms", terms=terms).declarations[0].names == tuple(names.split())


@pytest.mark.parametrize(
    "operator", [".\\", ".=", ".|", "...", "M..", "|>", "->.", "#", "!", "?", "$", "%", "==", "@@"]
)
@pytest.mark.parametrize(
    "text",
    [
        "type instance R '[] OP F l = U",
        "data instance (a :: k) OP b = U",
        "instance R '[] OP l => C a OP b",
        "data T = forall a. R a OP b => K a",
    ],
)
def test_no_operator_is_special_in_a_head_or_a_context(text, operator):
    odd, usual = (parse(text.replace("OP", each)).declarations[0] for each in (operator, "<+>"))
    assert "<+>" in show(usual)
    assert show(odd) == show(usual).replace("<+>", operator)


def test_equations_are_joined_but_a_repeated_constant_is_not():
    module = parse("f 0 = 1\n{-# INLINE f #-}\nf n = n\nx = 1\nx = 2")
    assert [declaration.names for declaration in module.declarations] == [("f",), ("x",), ("x",)]
    assert len(read_binding(module, module.declarations[0]).clauses) == 2


def test_star_follows_its_extension():
    assert show(parse("type T = a * b", "NoStarIsType").declarations[0].body) == "(TInfix [a b] [*])"
    assert show(parse("type T = (a*b) `f` c", "NoStarIsType").declarations[0].body).count("TInfix") == 2
    assert isinstance(parse("type T = ★", "UnicodeSyntax").declarations[0].body, ast.TStar)


def test_splices_need_template_haskell():
    assert show(parse("M.makeLenses ''T", "TemplateHaskell").declarations[0]) == "(Splice makeLenses)"
    assert isinstance(parse("makeLenses ''T").declarations[0], ast.Unparsed)
    assert "splice" in body_of("f $x", "TemplateHaskell").argument.what


def test_header_and_imports():
    module = parse(
        "module A.B (T(..), M.U(K, (:+), .., P), type (+), (M.-), pattern P, module M.N, f,) where\n"
        'import {-# SOURCE #-} safe qualified "pkg" M as N hiding (a, C(type F))\n'
        "import M qualified\n"
        "import M ()\n"
    )
    assert module.name == "A.B"
    assert show(module.exports) == (
        "[(Item type T - [] True) (Item type U M [K :+ P] True) (Item type +) (Item value - M) (Item pattern P) "
        "(Item module M.N) (Item value f)]"
    )
    assert show(module.imports[0]) == "(Import M True N True [(Item value a) (Item type C - [F])] pkg True)"
    assert [(each.qualified, each.items) for each in module.imports[1:]] == [(True, None), (False, ())]


def test_extensions_apply_in_order_with_what_they_imply():
    on = enabled(("Haskell98", "GHC2021", "TypeFamilyDependencies", "NoPolyKinds", "StandaloneKindSignatures"))
    assert {"TypeFamilies", "KindSignatures", "GeneralizedNewtypeDeriving"} <= on
    assert not {"PolyKinds", "CUSKs", "NPlusKPatterns"} & on
    header = "{- a -}\n{-# language Rank2Types,\n -- PolyKinds\n GADTs #-}\n{-# OPTIONS_GHC -XDataKinds #-}\n"
    on = parse(header + "module M where\n{-# LANGUAGE MagicHash #-}").extensions
    assert {"RankNTypes", "GADTs", "DataKinds"} <= on
    assert not {"PolyKinds", "MagicHash"} & on


def test_places_count_characters_in_the_users_file():
    module = parse("{- é\n-}\ndata T α = K\t(α → Größe)\n\t| L {- λ -} M.Int", "UnicodeSyntax")
    first, second = module.declarations[0].constructors
    assert module.place(first.fields[0].type.result.at) == ("T.hs", 3, 19, 5)
    assert module.place(second.fields[0].at) == ("T.hs", 4, 14, 5)
    assert module.lines(module.declarations[0]) == (3, 4)


def test_comments_and_mentions():
    module = parse(
        "x = 1 -- of x\n-- above\n\n{- block -}\ndata T -- inside\n  = T -- after\n-- of f\n"
        'f = U.unsafeCoerce (K <$> y) "text" -- remark\n'
    )
    assert module.comments(module.declarations[1]) == ["-- above", "{- block -}", "-- inside", "-- after"]
    assert module.mentions(module.declarations[2]) == {"f", "=", "unsafeCoerce", "K", "<$>", "y"}


@pytest.mark.parametrize("text", ["", "a ->", "a = b", "a\ndata T", "“a”"])
def test_a_malformed_goal_is_a_syntax_error(text):
    with pytest.raises(DiagnosticError) as raised:
        parse_type(text, "goal")
    assert raised.value.diagnostic.code == "syntax.parse"


@pytest.mark.parametrize("text", ["forall (a). a", "forall ((a :: k)). a", "forall (a :: k) (b). a"])
def test_parentheses_after_forall_need_a_kind(text):
    assert parse_type("forall (a :: (k -> k)) b. a b", "goal")[0].binders[0].kind
    with pytest.raises(DiagnosticError, match="a variable and its kind"):
        parse_type(text, "goal")


def resolved(chain):
    table = {"+": ("left", 6), "*": ("left", 7), ":": ("right", 5), "++": ("right", 6), "==": ("none", 4)}
    words = chain.split()
    minuses = {index: 0 for index, word in enumerate(words[::2]) if word[0] == "-"}
    operands = [word.lstrip("-") for word in words[::2]]
    return fixity.resolve(
        operands, words[1::2], table.get, lambda op, a, b: f"({a}{op}{b})", minuses, lambda _, a: f"(-{a})"
    )


@pytest.mark.parametrize(
    ("chain", "tree"),
    [
        ("a + b * c + d", "((a+(b*c))+d)"),
        ("a : b : c == d", "((a:(b:c))==d)"),
        ("-a * b + c", "((-(a*b))+c)"),
        ("a == -b", "(a==(-b))"),
    ],
)
def test_fixity(chain, tree):
    assert resolved(chain) == tree


@pytest.mark.parametrize("chain", ["a == b == c", "a + b ++ c", "a + -b", "a * -b", "-a ++ b"])
def test_fixity_clashes(chain):
    with pytest.raises(fixity.FixityClash):
        resolved(chain)
