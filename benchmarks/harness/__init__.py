"""What every benchmark shares: a stopwatch, a process to run it in, and a list of targets."""
