"""The second stage of reading: which row is the header, and what each column means. Each guess is recorded."""
