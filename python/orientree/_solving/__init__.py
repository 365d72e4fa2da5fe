"""The solvers: `solve` and `sweep`, the methods that they state, and their use of executors."""
