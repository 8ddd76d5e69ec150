"""Speed, memory and quality, measured on checked answers. See docs/benchmarks.md."""
