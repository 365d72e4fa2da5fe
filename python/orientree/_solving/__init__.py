"""The solvers: `solve` and `sweep`, the methods that they run, and their use of executors."""
