"""Problems from files, and trees to and from them."""
