"""The third stage of reading: edges, lines, points or a raster become a network, with the places on it."""
