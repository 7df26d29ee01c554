"""The live map: what it draws, and the tools that edit depots and no-fly zones on it."""
