seq !_ after = after
