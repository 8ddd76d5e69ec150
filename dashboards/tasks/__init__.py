"""What the pages ask of the library. A task runs in its own process and knows no widgets."""
