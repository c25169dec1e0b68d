maybe fallback _ Nothing = fallback
maybe _ f (Just x) = f x

isJust (Just _) = True
isJust Nothing = False

isNothing m = not (isJust m)

fromJust (Just x) = x
fromJust Nothing = error "Maybe.fromJust: Nothing"

fromMaybe fallback Nothing = fallback
fromMaybe _ (Just x) = x

listToMaybe [] = Nothing
listToMaybe (x : _) = Just x

maybeToList Nothing = []
maybeToList (Just x) = [x]

catMaybes ms = [x | Just x <- ms]

mapMaybe f xs = catMaybes (map f xs)
