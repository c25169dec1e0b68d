"""How each language spells codes, recursion on them, and run-time analysis, for the generator."""

from tests.sources.intensional.generate import Generator, show_former
from tests.sources.intensional.model import FORMERS, Analysis

WORDS = {"->": "arrow", "*": "prod", "+": "sum"}


class Li(Generator):
    """Codes are the types themselves. An iterative program also translates to LU."""

    is_predicative = True

    def declare_codes(self):
        self.is_iterative = self.passes_representations and self.chance(0.5)
        self.can_refine = not self.is_iterative
        formers = ["int", self.random.choice(["->", "*", "+"]), self.random.choice(list(FORMERS))]
        return {former: FORMERS[former] for former in formers}, "*"

    def program(self):
        identity = Analysis("")
        for former, arity in self.signature.items():
            parts = [self.fresh("b") for _ in range(arity)]
            identity.branches[former] = parts, (former, *[self.result_on(identity, part) for part in parts])
        self.lines.append(self.define_polytypic(identity))
        self.analyses.append(identity)
        return super().program()

    def show_code(self, name, parts):
        return show_former(name, parts)

    def define_analysis(self, analysis):
        header = f"type {analysis.name} {f'({analysis.parameter} : * -> *)' if analysis.parameter else ''} a ="
        if self.chance(0.5):
            rows = [
                f"{show_former(name, parts)} => {self.show(result)}"
                for name, (parts, result) in analysis.branches.items()
            ]
            return f"{header} Typecase a of {' | '.join(rows)} | _ => int"
        rows = []
        for name, (parts, result) in analysis.branches.items():
            names = {self.result_on(analysis, part): f"rec{part}" for part in parts}
            rows.append(f"({name}) {' '.join(f'{part} rec{part}' for part in parts)} => {self.show(result, names)}")
        return f"{header} Typerec a of {' | '.join(rows)} | _ => int"

    def define_polytypic(self, analysis):
        if not (analysis.yields_codes or self.is_iterative) and self.chance(0.5):
            return self.mutual_polytypic(analysis)
        rows = []
        for name, parts, body in self.fold_branches(analysis):
            parameters = " ".join(f"[{part}] {f'r{part}' * self.passes_representations} rec{part}" for part in parts)
            rows.append(f"({name}) {parameters} => {body}")
        type_ = f"{'R' if analysis.yields_codes else 'Dict'} ({analysis.name} {analysis.parameter or ''} a)"
        header = f"rep{analysis.name}" if analysis.yields_codes else f"dict{analysis.name}"
        header += f" {self.with_function(analysis.parameter)[0]} {self.code_parameters('a')}"
        subject = f"{self.random.choice(['', f'[a. {type_}]'])} {'r' * self.passes_representations}a"
        return (
            f"fun {header} {'' if analysis.yields_codes else '()'} : {type_} =\n"
            f"""  typerec {subject} of {" | ".join(rows)} | _ => error "no code" """
        )

    def pattern(self, name, parts):
        return show_former(name, parts)

    def branch_on(self, a, branches, default='error "no code"'):
        rows = [f"{self.pattern(name, parts)} => {body}" for name, (parts, body) in branches.items()]
        return f"typecase {'r' * self.passes_representations}{a} of\n    " + "\n  | ".join([*rows, f"_ => {default}"])


class Lir(Li):
    passes_representations = True

    def representation_type(self, a):
        return f"R {a}"

    def representation_name(self, former):
        return f"R{WORDS.get(former, former)}"

    def pattern(self, name, parts):
        return " ".join([self.representation_name(name), *[f"[{part}] r{part}" for part in parts]])


class _Declared(Generator):
    def random_signature(self):
        arities = [0, self.random.choice([1, 2]), *self.random.choices([0, 1, 2, 3], k=self.random.randint(0, 1))]
        self.random.shuffle(arities)
        return {self.fresh("C"): arity for arity in arities}

    def result_kind(self, analysis):
        return "Code" if analysis.yields_codes else "*"

    def header(self, analysis):
        parameter = f"({analysis.parameter} : * -> *)" if analysis.parameter else ""
        return f"type {analysis.name} {parameter} (a : Code) : {self.result_kind(analysis)} ="


class Lx(_Declared):
    is_iterative, can_refine = False, True

    def declare_codes(self):
        signature = self.random_signature()
        rows = [name + (f" of {' * '.join(['Code'] * arity)}" if arity else "") for name, arity in signature.items()]
        self.lines.append(f"kind Code = {' | '.join(rows)}")
        return signature, "Code"

    def show_code(self, name, parts):
        return f"({name} ({', '.join(parts)}))" if parts else name

    def define_analysis(self, analysis):
        is_sugared, rows = self.chance(0.5), []
        for name, (parts, result) in analysis.branches.items():
            names = {} if is_sugared else {self.result_on(analysis, part): f"(rec {part})" for part in parts}
            rows.append(f"{self.show_code(name, parts)} => {self.show(result, names)}")
        if is_sugared:
            return f"{self.header(analysis)} case a of {' | '.join(rows)}"
        binders = f"X, s : Code[X], rec : X -> {self.result_kind(analysis)}"
        return f"{self.header(analysis)} pr({binders}. case s of {' | '.join(rows)}) a"

    def define_polytypic(self, analysis):
        return self.mutual_polytypic(analysis)

    def branch_on(self, a, branches, default=None):
        rows = [f"{self.show_code(name, parts)} => {body}" for name, (parts, body) in branches.items()]
        return f"ccase {a} of\n    " + "\n  | ".join(rows + [f"_ => {default}"] * (len(rows) < len(self.signature)))


class Lu(_Declared):
    """Codes and representations are Church encoded, as in §5.3."""

    is_iterative, can_refine, passes_representations = True, False, True

    def declare_codes(self):
        signature = self.random_signature()
        ons, schemas = " ".join(f"on{name}" for name in signature), ""
        kinds = ["(" + "X -> " * arity + "X)" for arity in signature.values()]
        self.lines.append(f"kind Code = forall X. {' -> '.join(kinds)} -> X")
        for name, arity in signature.items():
            parts = [f"c{index}" for index in range(arity)]
            binders, results = [
                " ".join(form.format(part) for part in parts) for form in ("({} : Code)", f"({{}} [X] {ons})")
            ]
            self.lines.append(f"type {name} {binders} : Code = /\\X. \\{ons}. on{name} {results}")
            given = "".join(f"forall {part} : Code. g {part} -> " for part in parts)
            schemas += f"({given}g {self.show_code(name, parts)}) -> "
        self.lines.append(f"type Rep (c : Code) = forall g : Code -> *. {schemas}g c")
        for name, arity in signature.items():
            parts = [f"c{index}" for index in range(arity)]
            type_ = (
                f"{''.join(f'forall {part} : Code. Rep {part} -> ' for part in parts)}Rep {self.show_code(name, parts)}"
            )
            binders, results = [
                " ".join(form.format(part) for part in parts) for form in ("[{0}] r{0}", f"[{{0}}] (r{{0}} [g] {ons})")
            ]
            self.lines.append(f"val rep{name} : {type_} = fn {binders} [g] {ons} => on{name} {results}")
        return signature, "Code"

    def representation_type(self, a):
        return f"Rep {a}"

    def representation_name(self, name):
        return f"rep{name}"

    def show_code(self, name, parts):
        return f"({name} {' '.join(parts)})"

    def define_analysis(self, analysis):
        rows = []
        for parts, result in analysis.branches.values():
            names = {self.result_on(analysis, part): f"rec{part}" for part in parts}
            rows.append(f"({''.join(f'fn {name} => ' for name in names.values())}{self.show(result, names)})")
        return f"{self.header(analysis)} a [{self.result_kind(analysis)}] {' '.join(rows)}"

    def define_polytypic(self, analysis):
        rows = [
            f"({''.join(f'fn [{part}] rec{part} => ' for part in parts)}{body})"
            for _, parts, body in self.fold_branches(analysis)
        ]
        type_ = f"{'Rep' if analysis.yields_codes else 'Dict'} ({analysis.name} {analysis.parameter or ''} a)"
        header = f"{self.with_function(analysis.parameter)[0]} {self.code_parameters('a')}"
        header = f"rep{analysis.name} {header}" if analysis.yields_codes else f"dict{analysis.name} {header} ()"
        return f"fun {header} : {type_} =\n  ra [\\a. {type_}] " + "\n  ".join(rows)
