"""The parts of `glid lifetable`."""
