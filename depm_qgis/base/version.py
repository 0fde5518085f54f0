"""The version of the library. `metadata.txt` gives the plugin the same one."""

VERSION = "0.2.0"
