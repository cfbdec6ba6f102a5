"""The source of the generated reference pages. `make docs` writes them."""
