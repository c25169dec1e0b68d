-- A newtype (Ingle, Figures 3 and 17). Its constructor becomes a cast, which also lifts through lists.
module Html (Html, mkHtml, unHtml, result) where

import Data.Coerce (coerce)

newtype Html = MkHtml String

mkHtml :: String -> Html
mkHtml text = MkHtml (concatMap escape text)
  where
    escape '<' = "&lt;"
    escape '&' = "&amp;"
    escape c = [c]

unHtml :: Html -> String
unHtml (MkHtml text) = text

unHtmls :: [Html] -> [String]
unHtmls = coerce

result :: [String]
result = unHtml (mkHtml "a < b") : unHtmls [mkHtml "this & that"]
