"""What all commands share (`console`, `lists`), and the ``census`` command (`main`)."""
