"""In an archive or a Debian package this is the program's whole version, with its commit."""

__version__ = "1.1.0"
