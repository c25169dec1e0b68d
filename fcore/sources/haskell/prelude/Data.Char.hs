digitToInt c
  | GHC.Unicode.isDigit c = charToInt c - 48
  | c >= 'a' && c <= 'f' = charToInt c - 87
  | c >= 'A' && c <= 'F' = charToInt c - 55
  | otherwise = error ("Char.digitToInt: not a digit " ++ show c)

isLetter c = GHC.Unicode.isAlpha c

isNumber c = GHC.Unicode.isDigit (GHC.Unicode.latin1 c) || GHC.List.elem c "\178\179\185\188\189\190"

isSeparator c = GHC.Unicode.latin1 c == ' ' || c == '\160'
