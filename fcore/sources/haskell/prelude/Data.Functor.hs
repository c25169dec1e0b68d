f <$> xs = fmap f xs

xs <&> f = fmap f xs

shape $> x = x <$ shape

void shape = () <$ shape
