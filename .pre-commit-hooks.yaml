- id: fcore-audit
  name: fcore audit
  description: Check roles, family instances and newtype deriving, and look for leaking abstractions.
  entry: fcore audit .
  args: [--strict]
  language: python
  files: (\.(hs|lhs|hs-boot|cabal)|package\.yaml)$
  pass_filenames: false
- id: fcore-check
  name: fcore check
  description: Check the terms and proofs of .fc files.
  entry: fcore check
  language: python
  files: \.fc$
