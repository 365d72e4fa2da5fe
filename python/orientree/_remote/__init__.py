"""Spreading a solve over any `concurrent.futures.Executor`."""
