"""Those who are compared. Each takes an instance and a number of seconds, and gives an `Answer`."""
