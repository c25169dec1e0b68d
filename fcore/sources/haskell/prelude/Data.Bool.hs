bool no yes condition = if condition then yes else no
