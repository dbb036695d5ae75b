"""The lies that an audit tries, and its search among them."""
