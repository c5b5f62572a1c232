"""From a package to its model. It alone imports gmsh."""
