"""What names mean: entities' own names, scopes, imports and exports."""
