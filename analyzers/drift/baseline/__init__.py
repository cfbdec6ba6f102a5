"""How each link behaves when nothing has changed."""
