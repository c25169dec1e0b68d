class Bifunctor p where
  bimap f g both = first f (second g both)
  first f both = bimap f id both
  second g both = bimap id g both
