"""What every other layer may use: checks and types of arguments, errors, the rule for equal totals, and helpers."""
