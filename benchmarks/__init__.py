"""Speed and accuracy beside peers. Run one with `./run python -m benchmarks.NAME`."""
