"""From checked core programs to `fc2`."""
