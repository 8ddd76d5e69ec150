"""Exists-word: is there a run, on any input, that meets a census?"""
