between low high c = charToInt low <= charToInt c && charToInt c <= charToInt high

-- Categories are numbered as the constructors of GeneralCategory are.
inCategories first last c = first <= charCategory c && charCategory c <= last

generalCategory c = toEnum (charCategory c)

deriving instance Eq GeneralCategory
deriving instance Ord GeneralCategory
deriving instance Show GeneralCategory
deriving instance Enum GeneralCategory

isAscii c = c < '\128'

isLatin1 c = c <= '\255'

isDigit c = between '0' '9' c

isOctDigit c = between '0' '7' c

isHexDigit c = isDigit c || between 'a' 'f' c || between 'A' 'F' c

isAsciiLower c = between 'a' 'z' c

isAsciiUpper c = between 'A' 'Z' c

isSpace c = between '\t' '\r' c || charCategory c == 22

isControl c = charCategory c == 25

isPrint c = charCategory c <= 22

isUpper c = charCategory c == 0 || charCategory c == 2

isLower c = charCategory c == 1

isAlpha c = inCategories 0 4 c

isAlphaNum c = isAlpha c || inCategories 8 10 c

isPunctuation c = inCategories 11 17 c

isSymbol c = inCategories 18 21 c

toLower c = charToLower c

toUpper c = charToUpper c
