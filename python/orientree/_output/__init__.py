"""A result as files, tables and an interactive map; and saved trees, read back."""
