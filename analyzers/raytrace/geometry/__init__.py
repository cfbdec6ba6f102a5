"""Where rays go: faces, edges, image trees and the image lattice. Nothing here knows of fields."""
