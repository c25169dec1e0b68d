chr n
  | n < 0 || n > 1114111 = error ("Prelude.chr: bad argument: " ++ showsPrec 9 n "")
  | otherwise = intToChar n
