"""Generators for LH and LK. In place of type functions, a program has polytypic ones at several kinds.

They make and use values of any type, in turns with the code that the generator writes for that type.
"""

from tests.sources.intensional.generate import Generator, show_former

DICTIONARY_BRANCHES = """
    int => (fn n => n + {0}, fn x => x)
  | bool => (fn n => n % 2 == 0, fn x => if x then {1} else 3)
  | unit => (fn n => (), fn x => {2})
  | string => (fn n => int2string (n % 3), fn x => if x == "1" then 2 else {3})
  | (->) [b] rb [c] rc => (fn n x => fst rc (n + snd rb x), fn f => snd rc (f (fst rb {4})))
  | (*) [b] rb [c] rc => (fn n => (fst rb n, fst rc (n + 1)), fn (x, y) => snd rb x + {5} * snd rc y)
  | (+) [b] rb [c] rc =>
      ( fn n => if n % 3 == 0 then inl (fst rb n) else inr (fst rc n),
        fn v => case v of inl x => snd rb x | inr y => {6} - snd rc y )
  | array [b] rb => (fn n => [| fst rb n |], fn x => snd rb (sub [b] x 0))
  | mu* [f] r =>
      (let fun make (n : int) : mu* f = roll (fst (r [mu* f] (fn _ => make 0, use)) n)
       and use (x : mu* f) : int = {7} + snd (r [mu* f] (fn _ => make 0, use)) (unroll x)
       in (make, use))
  | mu[*] [f] r => fix again. fn [a] ra =>
      (let d = r [mu[*] f] (fn [c] rc => (fn _ => fst (again [c] rc) 0, fn x => snd (again [c] rc) x)) [a] ra
       in (fn n => roll (fst d n), fn x => snd d (unroll x)))
  | forall* [f] r => (fn n [b] => fst (r [b] (dict0 [b])) n, fn x => snd (r [int] (fn n => n, fn n => {8})) (x [int]))
  | exists* [f] r =>
      ( fn n => pack (bool, fst (r [bool] (dict0 [bool])) n),
        fn x => unpack (b, y) = x in snd (r [b] (dict0 [b])) y )
  | _ => error "void" """

WEIGHT = """fun weight [c : * -> *] : int = (typerec [int] c of
    (->) x y => {0} * x + y | (*) x y => x + {1} * y | (+) x y => x - y | array x => x + {2}
  | mu* r => r {3} | mu[*] r x => r (fn y => y + 1) x | forall* r => r {4} | exists* r => 1 + r {5} | _ => {6}) 7"""

CONVERT = """type Iso a b = (a -> b) * (b -> a)
fun same [a] : Iso a a = (fn x => x, fn x => x)
fun convert [c : * -> *] : Poly Iso c c = typerec [Iso] c of
    (->) [a1 a2] (f, g) [b1 b2] (h, k) => (fn p x => h (p (g x)), fn p x => k (p (f x)))
  | (*) [a1 a2] (f, g) [b1 b2] (h, k) => (fn (x, y) => (f x, h y), fn (x, y) => (g x, k y))
  | (+) [a1 a2] (f, g) [b1 b2] (h, k) =>
      ( fn v => case v of inl x => inl (f x) | inr y => inr (h y),
        fn v => case v of inl x => inl (g x) | inr y => inr (k y) )
  | array [a1 a2] (f, g) => (fn x => [| f (sub [a1] x 0) |], fn x => [| g (sub [a2] x 0) |])
  | mu* [f1 f2] r =>
      (let fun to (x : mu* f1) : mu* f2 = roll (fst (r [mu* f1] [mu* f2] (to, from)) (unroll x))
       and from (x : mu* f2) : mu* f1 = roll (snd (r [mu* f1] [mu* f2] (to, from)) (unroll x))
       in (to, from))
  | mu[*] [f1 f2] r => fix again. fn [a1 a2] ra =>
      ( fn x => roll (fst (r [mu[*] f1] [mu[*] f2] again [a1] [a2] ra) (unroll x)),
        fn x => roll (snd (r [mu[*] f1] [mu[*] f2] again [a1] [a2] ra) (unroll x)) )
  | forall* [f1 f2] r =>
      (fn x [b] => fst (r [b] [b] (same [b])) (x [b]), fn x [b] => snd (r [b] [b] (same [b])) (x [b]))
  | exists* [f1 f2] r =>
      ( fn x => unpack (b, y) = x in pack (b, fst (r [b] [b] (same [b])) y),
        fn x => unpack (b, y) = x in pack (b, snd (r [b] [b] (same [b])) y) )
  | _ => (fn x => x, fn x => x)"""

_KINDS = {"app": (1, "* -> *"), "higher": (2, "(* -> *) -> *")}


class Lk(Generator):
    is_iterative, can_refine, has_nested_types = False, False, True

    def declare_codes(self):
        self.analysed = [form for form in _KINDS if self.chance(0.6) and (form == "app" or self.is_higher)]
        for number, kind in [(0, "*"), *[_KINDS[form] for form in self.analysed]]:
            motive = self.random.choice(["Dict", "a. Dict a", "\\a. (int -> a) * (a -> int)"])
            header = f"fun dict{number} [t : {kind}] : Poly Dict t = typerec [{motive}] t of"
            self.lines.append(header + DICTIONARY_BRANCHES.format(*self.constants()))
        return {"int": 0, "*": 2}, "*"

    def constants(self):
        return self.random.choices(range(1, 9), k=9)

    def declare_analysis(self, yields_codes):
        """There is no `Typerec`."""

    def show_code(self, name, parts):
        return show_former(name, parts)

    def show_binder(self, form, variable, body):
        if self.chance(0.5):
            return f"({form}* (\\{variable}. {body}))"
        return super().show_binder(form, variable, body)

    def _stuck(self, scope, type_):
        if type_[0] == "app" and "app" in self.analysed and self.chance(0.6):
            given = f"[{self.show(type_[2])}] {self.dictionary(scope, type_[2])}"
            return f"(dict1 [{self.show(type_[1])}] {given})", type_
        if type_[0] == "higher" and "higher" in self.analysed and self.chance(0.6):
            return f"(dict2 [{self.show(type_[1])}] {self.function_arguments(scope, type_[2])})", type_
        if self.chance(0.1 if len(type_) == 1 else 0.3):
            return f"(dict0 [{self.show(type_)}])", type_
        return super()._stuck(scope, type_)


class Lh(Lk):
    """Some programs also have a `typerec` with no places, or with two."""

    def declare_codes(self):
        codes = super().declare_codes()
        self.places = [places for places in (0, 2) if self.chance(0.35)]
        self.lines += [WEIGHT.format(*self.constants()) if places == 0 else CONVERT for places in self.places]
        return codes

    def number(self, scope, depth):
        if not self.places or self.chance(0.5):
            return super().number(scope, depth)
        function, x = self.function(scope, 2), self.fresh("x")
        if self.random.choice(self.places) == 0:
            return f"(weight [{self.show(function)}])"
        given = self.make(scope, ("app", function, ("int",)), "4")
        converted = f"fst (convert [{self.show(function)}] [int] [bool] (fn n => n > 4, fn b => 6)) {given}"
        return f"(let {x} = {converted} in {self.use(scope, ('app', function, ('bool',)), x)})"
