"""LI, LIR, LX, LXR and LU: the type-analysing languages of Weirich's "Programming with Types"."""
