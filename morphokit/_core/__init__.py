"""Input checks, compilation, threads, neighbourhoods and order keys."""
