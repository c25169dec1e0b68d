"""What `fcore encode` prints, as GHC, Poly/ML and `fcore audit` judge it."""

import shutil
import subprocess

import pytest

from tests.sources.subtyping.samples import FOLDER
from tests.support import codes_of, fcore, report

needs_ghc = pytest.mark.ghc
needs_poly = pytest.mark.skipif(not shutil.which("poly"), reason="Poly/ML is not installed")

AWKWARD = """
sort int
sort Int, z, unit, type <: int
sort both <: z, unit
constant o, Case, case, x1 : both
constant Z, nil : z
constant then : int
operation val : forall a <: z. a * String -> a | o, "é\\"" -> case | (x : z), _ -> x
operation elem : only int * Bool -> Unit | then, _ -> ()
action log : unit -> Bool | (_ : type) -> False | _ -> True
operation fold : forall f <: z -> int, a <: unit. f * (a -> a) * a -> a
operation keep : forall f <: z -> int. f -> f
"""


def emitted(name, language, *flags):
    outcome = fcore("encode", FOLDER / f"{name}.sub", "--to", language, *flags)
    assert (outcome.status, outcome.err) == (0, "")
    return outcome.out


def awkward(language):
    return fcore("encode", "-", "--language", "sub", "--to", language, "--module", "Awkward", stdin=AWKWARD).out


def ghc(folder, modules, *arguments):
    for name, text in modules.items():
        (folder / f"{name}.hs").write_text(text)
    command = ["ghc", "-v0", *arguments, *[f"{name}.hs" for name in modules]]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def poly(folder, *texts):
    (folder / "all.sml").write_text("\n".join(texts))
    command = ["poly", "--script", "all.sml"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, stdin=subprocess.DEVNULL, check=False)


@needs_ghc
def test_ghc_runs_a_good_client(tmp_path):
    modules = {
        each: emitted("atoms", "haskell", "--encoding", each.lower(), "--module", each)
        for each in ("Tree", "Width", "Powerset")
    }
    modules |= {
        each.title(): emitted(each, "haskell", "--module", each.title()) for each in ("bounded", "extension", "sockets")
    }
    modules |= {"Awkward": awkward("haskell"), "SafeSock": emitted("sockets", "haskell", "--unsafe", "Raw")}
    modules["Raw"] = """module Raw where
type Sock = String
makeUDP, makeTCP :: String -> IO Sock
makeUDP = pure
makeTCP = pure
sendUDP, sendTCP :: Sock -> String -> IO ()
sendUDP to text = putStr (to ++ text)
sendTCP = sendUDP
close :: Sock -> IO ()
close = putStr
"""
    modules["Main"] = """import qualified Tree as T
import qualified Width as W
import Powerset
import SafeSock
main :: IO ()
main = do
  putStr (T.toString (T.double (T.mkInt 1)) ++ W.toString (W.mkBool False) ++ toString (conj yes (mkBool True)))
  socket <- makeUDP "u"
  sendUDP socket "!" >> close socket
"""
    outcome = ghc(tmp_path, modules, "-e", "Main.main")
    assert (outcome.stdout, outcome.stderr) == ("2falsetrueu!u", "")


@needs_ghc
def test_ghc_refuses_each_bad_client(tmp_path):
    client = """module Client where
import Data.Coerce (coerce)
import SafeAtom
a = double (mkBool True)
b = double (coerce (mkBool True) :: IsInt)
c = conj yes (double one)
d = toString (double one)
"""
    errors = ghc(
        tmp_path, {"SafeAtom": emitted("atoms", "haskell"), "Client": client}, "-fno-code", "-fdefer-type-errors"
    ).stderr
    assert [line for line in range(1, 8) if f"Client.hs:{line}:" in errors] == [4, 5, 6]


@needs_poly
@pytest.mark.parametrize("encoding", ["tree", "powerset", "width"])
def test_poly_accepts_a_good_client_and_refuses_a_bad_one(tmp_path, encoding):
    library = emitted("atoms", "sml", "--encoding", encoding) + "open SafeAtom;"
    good = poly(tmp_path, library, "print (toString (double (mkInt 1)) ^ toString (conj (yes, mkBool true)));")
    assert (good.returncode, good.stdout) == (0, "2true")
    bad = poly(tmp_path, library, "double (mkBool true);")
    assert bad.returncode != 0
    assert "Type error in function application" in bad.stdout


SUBSETS = {"idle": "", "query": "r", "log": "w", "migrate": "rw", "asJob log": "rw…"}
CALLS = [
    (use, job, set(effects) <= set(allowed))
    for use, allowed in (("onReplica", "r"), ("onPrimary", "rw"))
    for job, effects in SUBSETS.items()
]


@needs_ghc
def test_ghc_allows_a_call_just_where_the_subset_is_included(tmp_path):
    lines = ["module Client where", "import Prelude ()", "import SafeJob", "jobs = [asJob idle, asJob log]"]
    client = "\n".join(lines + [f"x{number} = {use} ({job})" for number, (use, job, _) in enumerate(CALLS)])
    modules = {"SafeJob": emitted("effects", "haskell"), "Client": client}
    errors = ghc(tmp_path, modules, "-fno-code", "-fdefer-type-errors").stderr
    accepted = [f"Client.hs:{line}:" not in errors for line in range(1, len(lines) + len(CALLS) + 1)]
    assert accepted == [True] * len(lines) + [is_included for _, _, is_included in CALLS]


@needs_poly
def test_poly_runs_an_upcast_and_refuses_a_larger_subset(tmp_path):
    library = emitted("effects", "sml") + "open SafeJob;"
    good = poly(tmp_path, library, "print (concat (onReplica idle :: map name [asJob log, asJob migrate]));")
    assert (good.returncode, good.stdout) == (0, "idleanothermigrate")
    assert "Type error in function application" in poly(tmp_path, library, "onReplica log;").stdout


@pytest.mark.parametrize("type_", ["only a -> Int", "forall b <: a. b * b -> Int", "(a -> Int) -> Int"])
def test_the_infinite_encoding_refuses_what_needs_an_exact_sort(type_):
    text = f"sort top sort a = {{x}} operation f : {type_}"
    assert fcore("encode", "-", "--language", "sub", "--to", "sml", stdin=text).status == 0
    found = report("encode", "-", "--language", "sub", "--to", "sml", "--encoding", "infinite", stdin=text)
    assert [each["code"] for each in found["diagnostics"]] == ["type.bound"]


@needs_poly
def test_poly_accepts_every_example_and_awkward_names(tmp_path):
    raw = """structure Raw = struct
      type sock = string  fun makeUDP (s : string) = s  val makeTCP = makeUDP
      fun sendUDP (s, t) = print (s ^ t)  val sendTCP = sendUDP  val close = print
    end;"""
    examples = [emitted(path.stem, "sml") for path in sorted(FOLDER.glob("*.sub"))]
    client = 'SafeSock.sendUDP (SafeSock.makeUDP "u", "!");'
    outcome = poly(tmp_path, *examples, awkward("sml"), raw, emitted("sockets", "sml", "--unsafe", "Raw"), client)
    assert (outcome.returncode, outcome.stdout) == (0, "u!")


@pytest.mark.parametrize("name", ["atoms", "sockets", "bounded", "extension"])
def test_the_audit_finds_a_leak_only_without_the_role(name):
    text = emitted(name, "haskell", "--module", "Safe")
    assert codes_of(text, "Safe.hs", terms=False) == []
    weakened = "".join(line for line in text.splitlines(keepends=True) if not line.startswith("type role"))
    assert [code.split(".")[0] for code in codes_of(weakened, "Safe.hs", terms=False)] == ["leak"]


def test_types_that_no_one_type_covers_are_refused():
    text = "sort atom sort a, b <: atom operation swap : a -> b, b -> a"
    assert codes_of(text, "Test.sub") == []
    (found,) = report("encode", "-", "--language", "sub", "--to", "sml", stdin=text)["diagnostics"]
    assert (found["code"], found["subject"]) == ("type.bound", "swap")


@pytest.mark.parametrize("flags", [["--module", "M"], ["--to", "haskell", "--unsafe", "not a name"]])
def test_bad_usage(flags):
    assert fcore("encode", FOLDER / "atoms.sub", *flags).status == 2


def test_only_a_sub_file_is_encoded():
    assert fcore("encode", "-", "--language", "fc", stdin="data Unit").status == 2
