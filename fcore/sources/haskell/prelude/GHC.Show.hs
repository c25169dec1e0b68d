class Show a where
  showsPrec _ x rest = show x ++ rest
  show x = showsPrec 0 x ""
  showList [] rest = '[' : ']' : rest
  showList (x : xs) rest = '[' : showsPrec 0 x (GHC.Base.foldr (\y more -> ',' : showsPrec 0 y more) (']' : rest) xs)

shows x = showsPrec 0 x

showChar c rest = c : rest

showString text rest = text ++ rest

showParen needed inside rest = if needed then '(' : inside (')' : rest) else inside rest

intToDigit n
  | n < 0 || n > 15 = error ("Char.intToDigit: not a digit " ++ show n)
  | otherwise = intToChar (if n < 10 then n + 48 else n + 87)

showLitString [] rest = rest
showLitString ('"' : text) rest = '\\' : '"' : showLitString text rest
showLitString (c : text) rest = showLitChar c (showLitString text rest)

showLitChar c rest
  | c == '\\' = '\\' : '\\' : rest
  | code >= 32 && code < 127 = c : rest
  | code > 127 = '\\' : showsPrec 0 code (if startsWith GHC.Unicode.isDigit then '\\' : '&' : rest else rest)
  | code == 14 && startsWith (== 'H') = "\\SO\\&" ++ rest
  | code == 127 = "\\DEL" ++ rest
  | otherwise = '\\' : wordAt code controls
  where
    code = charToInt c
    startsWith test = case rest of { next : _ -> test next; [] -> False }
    controls = "NUL SOH STX ETX EOT ENQ ACK a b t n v f r SO SI DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US "
    wordAt 0 (' ' : _) = rest
    wordAt 0 (letter : more) = letter : wordAt 0 more
    wordAt n (letter : more) = wordAt (if letter == ' ' then intSub n 1 else n) more
    wordAt _ [] = rest
