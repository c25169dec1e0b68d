"""What fcore asks of the process and the machine that it runs on: stack and a cache folder."""
