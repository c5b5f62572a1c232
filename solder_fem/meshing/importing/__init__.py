"""Users' own meshes."""
