"""GHC's Core as FC. The Haskell in `haskell/` translates it, inside GHC; these modules run that and read the result."""
