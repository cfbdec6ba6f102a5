"""Floor maps and neighbor graphs, laid out here so that they need no script."""
