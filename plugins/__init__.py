"""The built-in plugins. mortplug imports every public module below this package."""
