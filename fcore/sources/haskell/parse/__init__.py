"""From the text of a Haskell module to its surface syntax: `module.parse_module` and `module.parse_type`."""
