instance Functor (StateL s) where
  fmap f action = pure f <*> action

instance Applicative (StateL s) where
  pure x = StateL (\state -> (state, x))
  StateL left <*> StateL right = StateL (\state ->
    let one = left state; two = right (fst one) in (fst two, snd one (snd two)))

instance Functor (StateR s) where
  fmap f action = pure f <*> action

instance Applicative (StateR s) where
  pure x = StateR (\state -> (state, x))
  StateR left <*> StateR right = StateR (\state ->
    let one = right state; two = left (fst one) in (fst two, snd two (snd one)))
