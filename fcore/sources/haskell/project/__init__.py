"""From paths on disk to packages and their modules: `discover.discover`."""
