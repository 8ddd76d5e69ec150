"""Given-word: can a machine read this word and meet a census? `portfolio` orders the methods."""
