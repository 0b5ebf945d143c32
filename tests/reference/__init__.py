"""Slow, literal transcriptions of the definitions. They share no code with the library."""
