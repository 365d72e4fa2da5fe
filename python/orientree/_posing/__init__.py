"""The last stage of reading: a network, data for its nodes and the user's options become a problem."""
