"""The problems: each checks its arguments, scores a tree in the user's terms, and formulates itself as a `Model`."""
