-- There are no Unicode tables here, and no answer is better than a wrong one.
latin1 c = if c > '\255' then error "this Prelude classifies Latin-1 characters only" else c

between low high c = charToInt low <= charToInt c && charToInt c <= charToInt high

isAscii c = c < '\128'

isLatin1 c = c <= '\255'

isDigit c = between '0' '9' c

isOctDigit c = between '0' '7' c

isHexDigit c = isDigit c || between 'a' 'f' c || between 'A' 'F' c

isAsciiLower c = between 'a' 'z' c

isAsciiUpper c = between 'A' 'Z' c

isSpace c
  | c < '\5760' = c == ' ' || between '\t' '\r' c || c == '\160'
  | otherwise = between '\8192' '\8202' c || GHC.List.elem c "\5760\8239\8287\12288"

isControl c = c < ' ' || between '\127' '\159' c

isPrint c = not (isControl (latin1 c)) && c /= '\173'

isUpper c = isAsciiUpper (latin1 c) || (between '\192' '\222' c && c /= '\215')

isLower c = isAsciiLower (latin1 c) || (c >= '\223' && c /= '\247') || c == '\181'

isAlpha c = isLower c || isUpper c || c == '\170' || c == '\186'

isAlphaNum c = isAlpha c || Data.Char.isNumber c

isPunctuation c = GHC.List.elem (latin1 c) "!\"#%&'()*,-./:;?@[\\]_{}\161\167\171\182\183\187\191"

isSymbol c = GHC.List.elem (latin1 c) "$+<=>^`|~\162\163\164\165\166\168\169\172\174\175\176\177\180\184\215\247"

toLower c = if isUpper c then intToChar (charToInt c + 32) else c

toUpper '\181' = '\924'
toUpper '\223' = '\223'
toUpper '\255' = '\376'
toUpper c = if isLower c then intToChar (charToInt c - 32) else c
