"""Orders jobs so that a machine never overheats, in provably least time."""
