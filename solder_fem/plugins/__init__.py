"""How creep laws, life equations and kinds of package are registered: the built-in ones and users' own alike."""
