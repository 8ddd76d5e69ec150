"""The scheduling problem in whole slots and exact integers, and what a solution to it is."""
