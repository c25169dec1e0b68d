digitToInt c
  | GHC.Unicode.isDigit c = charToInt c - 48
  | c >= 'a' && c <= 'f' = charToInt c - 87
  | c >= 'A' && c <= 'F' = charToInt c - 55
  | otherwise = error ("Char.digitToInt: not a digit " ++ show c)

isLetter c = GHC.Unicode.isAlpha c

isMark c = GHC.Unicode.inCategories 5 7 c

isNumber c = GHC.Unicode.inCategories 8 10 c

isSeparator c = GHC.Unicode.inCategories 22 24 c
