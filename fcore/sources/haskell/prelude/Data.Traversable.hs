class Traversable t where
  traverse f items = sequenceA (fmap f items)
  sequenceA actions = traverse id actions
  mapM f items = traverse f items
  sequence actions = sequenceA actions

for items f = traverse f items

forM items f = mapM f items

mapAccumL f start items = case traverse (\x -> Data.Functor.Utils.StateL (\state -> f state x)) items of
  Data.Functor.Utils.StateL run -> run start

mapAccumR f start items = case traverse (\x -> Data.Functor.Utils.StateR (\state -> f state x)) items of
  Data.Functor.Utils.StateR run -> run start

fmapDefault f items = case traverse (\x -> Data.Functor.Identity.Identity (f x)) items of
  Data.Functor.Identity.Identity mapped -> mapped

foldMapDefault f items = case traverse (\x -> Data.Functor.Const.Const (f x)) items of
  Data.Functor.Const.Const summary -> summary
