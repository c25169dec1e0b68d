class Enum a where
  succ x = toEnum (fromEnum x + 1)
  pred x = toEnum (fromEnum x - 1)
  enumFrom x = map toEnum [fromEnum x ..]
  enumFromThen x y = map toEnum [fromEnum x, fromEnum y ..]
  enumFromTo x end = map toEnum [fromEnum x .. fromEnum end]
  enumFromThenTo x y end = map toEnum [fromEnum x, fromEnum y .. fromEnum end]
