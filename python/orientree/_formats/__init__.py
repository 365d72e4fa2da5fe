"""The first stage of reading: a file becomes typed columns or shapes. Nothing here guesses what they mean."""
