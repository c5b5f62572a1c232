"""The model that stands between geometry and mechanics: a mesh with its parts, interfaces, supports and loads."""
