-- | Just enough JSON to write, as none of GHC's own packages has it.
module Fcore.Json (Json (..), flag, int, orNull, render) where

import Data.ByteString.Builder
import Data.Char (ord)
import Data.List (intersperse)

data Json = Null | Boolean Bool | Number Integer | Text String | List [Json] | Object [(String, Json)]

flag :: Bool -> Json
flag = Boolean

int :: Int -> Json
int = Number . toInteger

orNull :: (a -> Json) -> Maybe a -> Json
orNull = maybe Null

-- | One line of ASCII.
render :: Json -> Builder
render Null = string7 "null"
render (Boolean value) = string7 (if value then "true" else "false")
render (Number value) = integerDec value
render (Text text) = char7 '"' <> foldMap escape text <> char7 '"'
render (List items) = enclose '[' ']' (map render items)
render (Object fields) = enclose '{' '}' [render (Text key) <> char7 ':' <> render value | (key, value) <- fields]

enclose :: Char -> Char -> [Builder] -> Builder
enclose open close items = char7 open <> mconcat (intersperse (char7 ',') items) <> char7 close

escape :: Char -> Builder
escape char
  | char == '"' || char == '\\' = char7 '\\' <> char7 char
  | char >= ' ' && char <= '~' = char7 char
  | ord char < 0x10000 = unit (ord char)
  | otherwise = let (high, low) = (ord char - 0x10000) `divMod` 0x400 in unit (0xD800 + high) <> unit (0xDC00 + low)
  where
    unit code = string7 "\\u" <> word16HexFixed (fromIntegral code)
